"""A Snakemake logger plugin that hands the workflow's events to the progress display."""

import logging
from collections.abc import Callable
from types import ModuleType
from typing import ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

NAME = "peaksift"


class LogHandler(LogHandlerBase):
    """Snakemake makes one for each run, and still writes its own log beside it."""

    listener: ClassVar[Callable[[logging.LogRecord], None]]
    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def emit(self, record: logging.LogRecord) -> None:
        LogHandler.listener(record)


def send_events_to(listener: Callable[[logging.LogRecord], None]) -> None:
    """Have `--logger peaksift` call `listener`, from a thread of Snakemake's."""
    LogHandler.listener = listener
    plugin = ModuleType(f"snakemake_logger_plugin_{NAME}")
    vars(plugin)["LogHandler"] = LogHandler
    LoggerPluginRegistry().register_plugin(plugin.__name__, plugin)
