"""The menus, built from the table of commands."""

from PyQt6.QtWidgets import QMenu, QMenuBar

from workstation.gui.commands import CommandTable

_MENUS = ("File", "Edit", "View", "Go", "Segment", "Label", "Fields", "Analyse", "Survey", "Help")
_LAST_SECTIONS = ("close", "look")
_MNEMONICS = {"Fields": "Fiel&ds", "Survey": "S&urvey"}


def menu_bar(commands: CommandTable) -> QMenuBar:
    bar = QMenuBar()
    for title in _MENUS:
        members = [command for command in commands if command.menu.partition("/")[0] == title]
        if not members:
            continue
        menus = {title: QMenu(_MNEMONICS.get(title, f"&{title}"), bar)}
        bar.addMenu(menus[title])
        sections = sorted(dict.fromkeys(command.section for command in members), key=_LAST_SECTIONS.__contains__)
        for section in sections:
            menus[title].addSeparator()
            for command in (member for member in members if member.section == section):
                if command.menu not in menus:
                    menus[command.menu] = QMenu(command.menu.partition("/")[2], bar)
                    menus[title].addMenu(menus[command.menu])
                menus[command.menu].addAction(commands.action(command.name))
        for menu in menus.values():
            menu.setToolTipsVisible(True)
    return bar
