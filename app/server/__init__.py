"""The web server: options, login, routes, start and stop."""
