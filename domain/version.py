"""The engine's version, which every publication and snapshot names."""

ENGINE = "1.0.0"
