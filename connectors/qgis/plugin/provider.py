"""The plugin's entry in the Processing toolbox."""

from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .addresses import FindAddresses
from .runner import COMMAND_SETTING
from .tours import PlanTours
from .trips import Route, TravelMatrix


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "georoute"

    def name(self) -> str:
        return "georoute"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = "The georoute command, if not the one that installed this plugin"
        ProcessingConfig.addSetting(Setting(self.name(), COMMAND_SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(COMMAND_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (PlanTours, FindAddresses, TravelMatrix, Route):
            self.addAlgorithm(algorithm())


class Plugin:
    provider: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
