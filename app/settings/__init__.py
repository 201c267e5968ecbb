"""Each page's settings. Widgets, the page's link and validation all derive from these classes."""
