"""The catalog: one TOML file per paper."""
