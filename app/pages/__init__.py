"""The pages. Each arranges controls and plots; `base.Page` keeps them live."""
