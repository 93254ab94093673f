"""The only code that touches PyDSTool or C: code generation, the build cache, the steppers."""
