# Any image with Python 3.11 or later, its venv module and bash will do as the base.
ARG BASE=docker.io/library/python:3.11.13-slim-bookworm
FROM ${BASE}

LABEL org.opencontainers.image.title="peaksift" \
      org.opencontainers.image.description="From raw LC-MS runs to scored features and statistics" \
      org.opencontainers.image.licenses="MIT"

# The kernels are compiled for a generic CPU, so that every machine can use them as they are.
# Whatever the user's id, Snakemake needs a name for it and a writable home.
ENV PATH=/opt/peaksift/bin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
    NUMBA_CPU_NAME=generic \
    LANG=C.UTF-8 \
    HOME=/tmp \
    LOGNAME=peaksift

# The large packages' own tests are left out, for size.
RUN --mount=type=bind,source=envs,target=/tmp/envs \
    python3 -m venv /opt/peaksift \
    && pip install --no-cache-dir --requirement /tmp/envs/requirements.txt \
    && for package in numba pandas pyarrow scipy sklearn; do \
        find /opt/peaksift/lib/python3*/site-packages/"$package" -name tests -prune -exec rm -r {} +; \
    done

# Running the demo compiles the kernels. The commit is for provenance.json, as .git is left out.
ARG COMMIT=""
RUN --mount=type=bind,target=/tmp/source \
    PEAKSIFT_COMMIT="$COMMIT" pip install --no-cache-dir --no-deps /tmp/source \
    && HOME=/tmp/warm peaksift demo --output /tmp/warm/demo \
    && rm -rf /tmp/warm \
    && chmod -R a+rX /opt/peaksift/lib/python3*/site-packages/peaksift \
    && useradd --uid 1000 --no-create-home --home-dir /tmp peaksift \
    && install -d -o peaksift /data

USER 1000
WORKDIR /data
ENTRYPOINT ["peaksift"]
CMD ["--help"]
