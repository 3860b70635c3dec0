# From the repository's root: docker build -f ops/Dockerfile -t snowcore .

FROM python:3.12-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY snowcore snowcore
COPY flows flows
COPY schemas schemas
COPY storage storage
RUN python -m venv /opt/snowcore \
    && /opt/snowcore/bin/pip install --no-cache-dir --only-binary :all: \
        --constraint constraints.txt ".[dask]"

FROM python:3.12-slim
# pyosmium's wheels link to Expat, which the slim image leaves out.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --home-dir /data --create-home snowcore
COPY --from=build /opt/snowcore /opt/snowcore
# Compiled kernels are kept with the state, so that only the first start compiles them.
ENV PATH=/opt/snowcore/bin:$PATH SNOWCORE_HOME=/data NUMBA_CACHE_DIR=/data/kernels
USER snowcore
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=60s \
    CMD ["python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/healthz', trust_env=False).raise_for_status()"]
CMD ["sh", "-c", "exec snowcore serve /areas/*.toml --host 0.0.0.0"]
