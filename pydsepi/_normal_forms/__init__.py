"""Normal-form coefficients, and what their signs say."""
