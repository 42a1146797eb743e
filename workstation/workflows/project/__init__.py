"""An open project: its segments and their pixels, its legend and its decisions."""
