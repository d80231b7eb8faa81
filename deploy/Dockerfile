# From the project's folder: docker build --file deploy/Dockerfile --tag ivme:0.2.0 .
FROM python:3.12.14-slim-bookworm AS base
ENV PATH=/opt/ivme/bin:/opt/ivme/venv/bin:$PATH \
    PIP_DISABLE_PIP_VERSION_CHECK=1

FROM base AS wheel
WORKDIR /build/source
COPY pyproject.toml README.md LICENSE ./
COPY shared shared
COPY services services
RUN python -m pip wheel --no-cache-dir --no-deps --wheel-dir /build/dist .

FROM base AS installed
# `server,obspy` adds the formats that need ObsPy.
ARG EXTRAS=server
COPY --from=wheel /build/dist /build/dist
COPY constraints.txt /build/
RUN python -m venv /opt/ivme/venv \
    && /opt/ivme/venv/bin/pip install --no-cache-dir --constraint /build/constraints.txt \
        "$(echo /build/dist/*.whl)[$EXTRAS]"
COPY deploy/kernels.sh deploy/heartbeat.sh /opt/ivme/bin/
RUN chmod 755 /opt/ivme/bin/*.sh && kernels.sh bake

FROM base
# The base has no bytecode for the standard library, so on a read-only root every process would compile it anew.
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /tmp --shell /usr/sbin/nologin ivme \
    && python -m compileall -q -x site-packages /usr/local/lib/python3.*
COPY --from=installed /opt/ivme /opt/ivme
# Nothing is written outside /tmp. Each shard needs the same few large buffers as the last, so malloc keeps them.
ENV HOME=/tmp \
    TMPDIR=/tmp \
    IVME_HEARTBEAT_FILE=/tmp/heartbeat \
    MALLOC_TRIM_THRESHOLD_=268435456 \
    MALLOC_MMAP_THRESHOLD_=33554432 \
    PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /tmp
EXPOSE 8000
ENTRYPOINT ["kernels.sh", "exec"]
CMD ["ivme", "gateway", "--host", "0.0.0.0"]
