"""The frame around the steps: start page, menus, sidebar and status bar."""
