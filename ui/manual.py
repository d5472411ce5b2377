"""Shows the manual that comes with the plugin, without a network."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QKeySequence, QTextCursor
from qgis.PyQt.QtWidgets import QMainWindow, QTextBrowser

from ..core.messages import tr

_ROOT = Path(__file__).resolve().parents[1]
_PICTURE_WIDTH = 860


class Manual(QMainWindow):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self.setWindowTitle(tr("IndiKrig manual (in English)"))
        self.pages = _Pages()
        self.setCentralWidget(self.pages)
        bar = self.addToolBar("")
        bar.setMovable(False)
        back = bar.addAction(tr("Back"), self.pages.backward)
        back.setShortcut(QKeySequence.StandardKey.Back)
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        bar.addAction(tr("Tutorial"), lambda: self.pages.open_page("docs/tutorial.md"))
        bar.addAction(tr("All pages"), lambda: self.pages.open_page("docs/README.md"))
        self.resize(_PICTURE_WIDTH + 80, int(0.9 * iface.mainWindow().height()))
        self.pages.open_page("docs/tutorial.md")

    def shut_down(self) -> None:
        self.close()


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._follow)
        self.document().setDocumentMargin(24)
        self.sourceChanged.connect(self._finish_page)

    def open_page(self, name: str) -> None:
        self.setSource(QUrl.fromLocalFile(str(_ROOT / name)))

    def loadResource(self, kind: int, name: QUrl) -> Any:
        if not name.path().endswith(".png"):
            return super().loadResource(kind, name)
        picture = QImage(self.source().resolved(name).toLocalFile())
        if picture.width() > _PICTURE_WIDTH:
            return picture.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)
        return picture

    def _finish_page(self, address: QUrl) -> None:
        """Qt's Markdown gives headings no room, and no anchors."""
        block, wanted = self.document().begin(), None
        while block.isValid():
            style = block.blockFormat()
            if style.headingLevel():
                style.setTopMargin(18)
                style.setBottomMargin(8)
                QTextCursor(block).setBlockFormat(style)
                anchor = re.sub(r"[^\w -]", "", block.text()).lower().replace(" ", "-")
                if anchor == address.fragment():
                    wanted = block
            block = block.next()
        if wanted is not None:
            top = self.document().documentLayout().blockBoundingRect(wanted).top()
            self.verticalScrollBar().setValue(int(top))

    def _follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.setSource(target)
        else:
            QDesktopServices.openUrl(target)
