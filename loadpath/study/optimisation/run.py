"""`loadpath.optimize`: its arguments, read into a request."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from loadpath.core.argument_types import checked_types
from loadpath.output.shop.options import ShopKeywords, options_for
from loadpath.study.api import Folder, Given, StatusCallback, StudyName, destination
from loadpath.study.estimating import bar_options
from loadpath.study.families import FamilyResult
from loadpath.study.families.sizes import FamilyStudy, family_or_one
from loadpath.study.files.of_functions import DesignFunction, Variables, with_function_read
from loadpath.study.optimisation.optimum import Optimisation
from loadpath.study.optimisation.request import OptimisationRequest
from loadpath.study.options import SearchOptions, WorkerOptions, merged
from loadpath.study.results.opening import anchored, open_for_search

if TYPE_CHECKING:
    import optuna


@checked_types
def optimize(
    study: StudyName | DesignFunction,
    parameters: Given = None,
    *,
    variables: Variables = None,
    out: Folder = None,
    trials: int | None = None,
    seed: int | None = None,
    verify: bool = True,
    sampler: optuna.samplers.BaseSampler | str | None = None,
    front: str | None = None,
    starts_from: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    storage: str | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    progress: Callable[[int, int, float | None], None] | None = None,
    status: StatusCallback = None,
    search: SearchOptions | None = None,
    workers: WorkerOptions | None = None,
    **shop: Unpack[ShopKeywords],
) -> Optimisation | FamilyResult[Optimisation]:
    """Search for the best design that passes, verify it with solid finite elements, and write its shop package.

    The winner is rebuilt from nothing and scanned over its whole travel, so no figure in the result is the search's
    own. Every design is journalled in `out`, and the same call resumes a search that was stopped.

    Args:
        study: The path of a study file, or the name of a study in the workspace or bundled with loadpath. Or a
            package, whose own study is searched from its design, and whose construction is kept. Or a function from
            parameters to a `Design`.
        parameters: Values by name, in the study's units or as text with a unit. A variable named here is held.
            "construction" may be "free", to let a package's joints be cut as the new sizes suggest.
        variables: A function's variables, each written as in a study: {"depth": {"min": 20, "max": 80, "step": 5}}.
        out: The folder for the package and the journal. By default it is exports/NAME.
        trials: The most different designs to try in all. With `verify`, half are kept for the searches that follow
            a failed verification. By default the first search has the study's `trials`, and those as many again.
        seed: The same seed gives the same search. By default it is the study's.
        verify: Whether to check the winner with solid finite elements, and search again if it fails.
        sampler: An Optuna sampler, or "tpe", "random", "qmc" or "nsgaii", to replace the default search.
        front: "deflection", "frequency", "cost" or "mass", to find the objective's trade-off against it as well. That
            takes as many trials again.
        starts_from: A package, whose design the search starts from and whose construction it keeps. Or a sweep's
            folder or results.csv, whose best rows it also starts from.
        jobs: The number of worker processes. The search is the same with any number.
        scheduler: The address of a Dask scheduler, to measure the designs on its cluster.
        storage: The URL of a database, to keep a copy of the trials there as an Optuna study.
        timeout: The seconds that one design may take. The default is 300.
        memory: The GB that one worker may take. The default is 4.
        progress: Called with the number of designs tried, the most that will be, and the best objective or None.
            That is in the study's units.
        status: Called with a line of text at each other step.
        search: The keywords from `trials` to `starts_from` as one object, which also takes Optuna's callbacks.
        workers: The keywords from `jobs` to `memory` as one object.
        **shop: Options of the package, as for `loadpath.export`.

    Returns:
        The best design, what limits it, and the files written. If no design passes, it holds the nearest,
        `feasible` is False, and no package is written. Its `least_changes` then say what would give a design, and
        take up to as many trials again.
        For a study that has a `family`, a `FamilyResult` with one for each size.

    Raises:
        InputError: If the study, a value or an option is wrong.
        BuildError: If none of the best designs can be built.
        ExportError: If the folder cannot be written, or another run is using it.

    Example:
        >>> import loadpath
        >>> result = loadpath.optimize("gantry", trials=40, verify=False)  # doctest: +SKIP
        >>> result.feasible, result.evaluations  # doctest: +SKIP
        (True, 40)
        >>> [limit.name for limit in result.active_limits]  # doctest: +SKIP
        ['frequency']
    """
    search = merged(
        SearchOptions,
        "search",
        search,
        trials=trials,
        seed=seed,
        verify=bool(verify),
        sampler=sampler,
        front=front,
        starts_from=starts_from,
    )
    workers = merged(
        WorkerOptions,
        "workers",
        workers,
        jobs=jobs,
        scheduler=scheduler,
        storage=storage,
        timeout=timeout,
        memory=memory,
    )

    def request_for(
        source: StudyName,
        given: Given,
        folder: Folder,
        shop: Mapping[str, object],
        search: SearchOptions,
        shared: Collection[str] = (),
    ) -> OptimisationRequest:
        opened = open_for_search(source, given, shop, search.starts_from, shared)
        loaded = opened.study
        shop = opened.shop
        options_for(loaded.units, loaded.units, shop)  # a wrong option is refused before the search
        loaded = replace(loaded, bar_options=bar_options(loaded.units, shop, {}))
        return OptimisationRequest(
            study=loaded,
            start=loaded.values(opened.parameters),
            pinned=frozenset(opened.parameters),
            folder=anchored(destination(folder, opened.name), loaded),
            search=search,
            workers=workers,
            shop=shop,
            progress=progress,
            status=status,
        )

    # Optuna is loaded only once the study has been read, so that a mistake in it is answered at once.
    study, parameters = with_function_read(study, parameters, variables)
    chosen, parameters = family_or_one(study, parameters, shop)
    if isinstance(chosen, FamilyStudy):
        from loadpath.study.families.optimising import optimised_family

        return optimised_family(chosen, request_for, out, shop, search)
    request = request_for(chosen, parameters, out, shop, search)
    from loadpath.study.optimisation.sizing import optimised

    return optimised(request)
