FROM python:3.13-slim

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1
# `instances get` fetches the public sets with git.
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates git && rm -r /var/lib/apt/lists/*
COPY . /src
RUN pip install --constraint /src/constraints.txt /src && rm -r /src \
    && useradd --create-home --uid 1000 cutbench \
    && install --directory --owner cutbench /home/cutbench/.cache

USER cutbench
WORKDIR /home/cutbench
ENTRYPOINT ["cutbench"]
CMD ["--help"]
