"""The analyst's steps, each written once for the window, the command line and Python."""
