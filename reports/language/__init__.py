"""The reports' words and number formats. Each language has a folder of TOML catalogues."""
