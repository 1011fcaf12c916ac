"""The request that is being worked on, its plan, and the steps that led to it."""

import contextvars
import functools
import logging
import queue
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mincds.api import graph_for, start_for, terms_to_solve, with_masts
from mincds.errors import InputError, MincdsError, OptionError
from mincds.io.projects import Project
from mincds.io.read import Rereader
from mincds.io.writers.results import write_file
from mincds.kernels.clock import clock
from mincds.live.actions import SETTINGS, Action, Keywords, applied, entries
from mincds.live.planning import against, change_in_words, rounds
from mincds.live.saving import Saver
from mincds.model.graph import Graph
from mincds.model.options import EVOLUTIONARY_METHODS
from mincds.model.progress import current_bar
from mincds.model.request import Request
from mincds.model.result import Result
from mincds.model.text import notices, printable
from mincds.plans.routing import plan_for
from mincds.plot.figure import save_picture
from mincds.plot.page.cards import relabelling
from mincds.plot.page.content import Content, Sheet
from mincds.plot.scenes import Scene, of_result
from mincds.solving.interrupts import Interrupts
from mincds.terms.terms import Terms

_MOST_STEPS = 50  # that can be undone
_PICTURES = ("html", "png", "svg", "pdf")


@dataclass(frozen=True)
class Step:
    """A request, and its best plan so far."""

    keywords: Keywords
    graph: Graph
    terms: Terms
    result: Result
    change: str  # from the step before, in words
    content: Content
    is_quick: bool = True  # Then it still lacks what is slow on terrain: the coverage, and the least masts.

    @property
    def formats(self) -> list[str]:
        """The extensions that it can be downloaded as."""
        routed = ["csv", "txt", "graphml", "gexf"]
        if self.graph.geographic:
            routed += ["geojson", "kml"]
        if self.graph.survey is not None and self.graph.survey.reach is not None:
            routed.append("tif")
        return ["json", *(routed if self.result.feasible else []), *_PICTURES, "toml"]


class _StoppedError(Exception):
    """An action has ended the work on the one before."""


def _scene(graph: Graph, result: Result) -> Scene:
    return of_result(graph, result, lambda graph: plan_for(graph, result))


class Workspace:
    """One thread takes the actions in turn, and improves the plan while none waits. Any may ask for the state."""

    def __init__(self, request: Request, project: Project | None) -> None:
        if request.options.method in EVOLUTIONARY_METHODS:
            raise OptionError("method", "must be auto, exact or greedy for the live map")
        assert request.graph is not None
        self._request = request
        self._reader = Rereader(request.graph, request.reading, request.options.workers)  # type: ignore[arg-type]
        self._saver = Saver(request, project)
        self._sheet: Sheet | None = None
        self._steps: list[Step] = []
        self._actions: queue.SimpleQueue[Action] = queue.SimpleQueue()
        self._changed = threading.Condition()
        self._interrupts = Interrupts([])
        self._version = 0
        self._status = {"work": "", "error": "", "note": ""}
        self._improving: Iterator[Step] = self._planned(dict(request.keywords), stays_close=False)
        self._steps.append(next(self._improving))
        notices.setLevel(logging.ERROR)  # Each further plan would repeat them.

    @property
    def setting(self) -> Content:
        """What all its plans share on the page."""
        assert self._sheet is not None
        return self._sheet.setting

    def start(self) -> None:
        """Begins to take actions."""
        threading.Thread(target=contextvars.copy_context().run, args=(self._work,), name="mincds", daemon=True).start()

    def ask(self, action: Action) -> None:
        """Any action but `save` ends the improving. Only `cancel` also ends the first round of the one before."""
        with self._changed:
            if action.get("do") == "save" and self._status["work"] == "improving" and self._actions.empty():
                self._save()
                return
            self._actions.put(action)
            self._interrupts.came |= action.get("do") == "cancel" or self._status["work"] == "improving"

    def state(self, after: int = -1, seconds: float = 0) -> dict[str, Any]:
        """What the page shows. Waits so long for a later version."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._version > after, seconds):
                return {"version": self._version, "isCompiling": self._status["work"] == "planning" and clock.stops > 0}
            step = self._steps[-1]
            return self._status | {
                "version": self._version,
                "plan": step.content,
                "change": step.change,
                "settings": {key: step.keywords.get(key) for key in SETTINGS},
                "entries": entries(step.keywords, step.graph),
                "needsReach": step.keywords.get("radius") is None
                and (step.graph.survey is None or step.graph.survey.reach is None),
                "formats": step.formats,
                "mayUndo": len(self._steps) > 1,
                "project": printable(self._saver.path.name),
                "isSaved": self._saver.is_saved(step.keywords),
            }

    def download(self, extension: str, tiles: str | None) -> bytes:
        """The plan as a file."""
        step = self._steps[-1]
        if extension not in step.formats:
            raise InputError("this plan has no such format")
        if extension == "toml":
            return self._saver.text(step.keywords).encode()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"plan.{extension}")
            if extension in _PICTURES:
                save_picture(path, _scene(step.graph, step.result), tiles)
            else:
                write_file(step.result, path, step.graph, lambda graph: plan_for(graph, step.result))
            return path.read_bytes()

    def _tell(self, steps: list[Step] | None = None, **status: str) -> None:
        with self._changed:
            self._steps = self._steps if steps is None else steps[-_MOST_STEPS:]
            self._status |= status
            self._interrupts.came |= status.get("work") == "improving" and not self._actions.empty()
            self._version += 1
            self._changed.notify_all()

    def _work(self) -> None:
        current_bar.set(self._stop_if_asked)
        work = self._improve
        while True:
            try:
                work()
            except _StoppedError:
                pass
            except MincdsError as error:
                self._tell_of(error)
            except Exception as error:  # The page must not wait for ever, and the last plan still stands.
                self._tell(error=f"this is a bug in mincds: {type(error).__name__}: {error}")
            self._tell(work="")
            work = functools.partial(self._take, self._actions.get())

    def _stop_if_asked(self, *_: object) -> None:
        """Work on terrain reports how far it is, and ends there."""
        if self._interrupts.came:
            raise _StoppedError

    def _improve(self) -> None:
        self._tell(work="improving")
        for step in self._improving:
            self._tell([*self._steps[:-1], step])

    def _take(self, action: Action) -> None:
        self._interrupts = Interrupts([])
        match action.get("do"):
            case "cancel":
                self._tell(error="", note="Stopped.")
                self._complete_the_last()
            case "undo":
                self._tell(self._steps[:-1] or self._steps, error="", note="Undone.")
                self._complete_the_last()
            case "save":
                self._save()
            case _:
                self._change(action)

    def _change(self, action: Action) -> None:
        last = self._steps[-1]
        self._tell(work="planning", error="", note="")
        try:
            keywords = applied(action, last.keywords, last.graph)
            self._improving = self._planned(keywords, stays_close=action.get("close") is not False)
            first = next(self._improving, None)
        except MincdsError as error:
            self._tell_of(error)
            self._complete_the_last()
            return
        if first is not None:
            self._tell([*self._steps, first])
            self._improve()

    def _complete_the_last(self) -> None:
        """An action may have cut its drawing short."""
        self._improving = map(self._completed, self._steps[-1:])
        self._improve()

    def _tell_of(self, error: MincdsError) -> None:
        self._tell(error=relabelling(self._steps[-1].graph)(printable(error)))

    def _save(self) -> None:
        try:
            self._saver.save(self._steps[-1].keywords)
            self._tell(error="", note=f"Saved to {printable(self._saver.path)}.")
        except InputError as error:
            self._tell(error=printable(error))

    def _planned(self, keywords: Keywords, stays_close: bool) -> Iterator[Step]:
        """Ever better steps for these keywords. What is slow to draw comes in a step of its own."""
        request = replace(self._request, keywords=keywords)
        last = self._steps[-1].result if self._steps else None
        terms = terms_to_solve(self._graph_for(request), request.terms)
        graph = terms.graph
        if last is None:
            options = request.options
            start = start_for(request.start, graph)
        else:
            options = replace(request.options, least_change=False)
            start = last.backbone if stays_close else None
        step = None
        for found, best in rounds(terms, options, start, stays_close and start is not None, self._interrupts):
            if not found.feasible and last is not None and last.feasible:
                raise InputError(found.reason)
            result = against(found, last)
            change = change_in_words(result, last, best)
            if step is not None and step.result.backbone == result.backbone:
                step = replace(step, result=replace(result, least_masts=step.result.least_masts), change=change)
                summary = self._content(step, is_quick=True)["summary"]
                step = replace(step, content=step.content | {"summary": summary})
            else:
                step = Step(keywords, self._read[1], terms, result, change, content={})
                step = replace(step, content=self._content(step, is_quick=True))
                yield step
                step = self._completed(step)
            yield step

    def _completed(self, step: Step) -> Step:
        if step.graph.survey is None or not step.is_quick:
            return step
        step = replace(step, result=with_masts(step.result, step.terms), is_quick=False)
        return replace(step, content=self._content(step, is_quick=False))

    def _graph_for(self, request: Request) -> Graph:
        """The last one is kept, since most actions leave the reading as it is."""
        if not self._steps or self._read[0] != request.reading:
            graph = self._reader.graph(request.reading)  # type: ignore[arg-type]
            self._read: tuple[Keywords, Graph] = request.reading, graph_for(graph, request.start)
        return self._read[1]

    def _content(self, step: Step, is_quick: bool) -> Content:
        scene = _scene(step.graph, step.result)
        self._sheet = self._sheet or Sheet(scene)
        return self._sheet.with_offers(self._sheet.content(scene, is_quick), step.terms)
