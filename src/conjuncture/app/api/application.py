"""The API, put together."""

import threading
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from anyio import CapacityLimiter, to_thread
from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from conjuncture import __version__
from conjuncture.app.api import problems
from conjuncture.app.api.caching import Caching, ResponseCache
from conjuncture.app.api.cookies import Cookie
from conjuncture.app.api.limits import RequestLimits
from conjuncture.app.api.redirects import RelativeRedirects
from conjuncture.app.api.routes import (
    administration,
    analysis,
    calendar,
    definitions,
    drafts,
    errata,
    estimations,
    events,
    fred,
    health,
    indexes,
    jobs,
    metrics,
    observations,
    preparation,
    releases,
    reports,
    sdmx,
    series,
    sessions,
    sign_in,
    vintages,
)
from conjuncture.app.api.unknown_parameters import UnknownParameters
from conjuncture.app.web import pages
from conjuncture.jobs.service import Service

_RESOURCES = (
    indexes,
    definitions,
    observations,
    vintages,
    errata,
    events,
    calendar,
    analysis,
    reports,
    estimations,
    drafts,
    jobs,
    releases,
    series,
    preparation,
    fred,
    sdmx,
    administration,
    sessions,
    sign_in,
    health,
    metrics,
)


def create(service: Service) -> FastAPI:
    cache = ResponseCache()

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        stop = threading.Event()
        follower = threading.Thread(target=cache.follow, args=(service.database, stop), daemon=True)
        follower.start()
        yield
        stop.set()
        await to_thread.run_sync(follower.join)

    app = FastAPI(
        title="Conjuncture",
        version=__version__,
        summary="Business-cycle indexes whose published values stay frozen.",
        lifespan=lifespan,
        responses=problems.DOCUMENTED,
        generate_unique_id_function=lambda route: route.name,
        docs_url=None,
        redoc_url=None,
    )
    app.state.service, app.state.answered = service, Counter[int]()
    app.state.sign_in_threads = CapacityLimiter(sign_in.THREADS)
    problems.install(app)
    for resource in _RESOURCES:
        app.include_router(resource.router)
    app.include_router(pages.router)
    app.add_middleware(RelativeRedirects)
    app.add_middleware(UnknownParameters)
    settings = service.config.sign_in
    cookie = Cookie.of_session(settings) if settings else None
    app.add_middleware(Caching, cache=cache, cookie=cookie)
    app.add_middleware(RequestLimits, limits=service.config.limits, answered=app.state.answered)
    if service.config.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=service.config.cors_origins,
            allow_methods=["GET", "POST", "PUT"],
            allow_headers=["Authorization", "Content-Type", "If-None-Match"],
            expose_headers=["ETag", "Link", "Location", "Warning"],
        )
    return app
