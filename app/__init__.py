"""The dashboard and the `pmlr` command."""
