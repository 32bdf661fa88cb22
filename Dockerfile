ARG PYTHON_IMAGE=python:3.13-slim
FROM $PYTHON_IMAGE

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1
# `instances get` fetches the public sets with git.
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates git && rm -r /var/lib/apt/lists/*
# The dependencies come first, so that a change to the code does not install them again.
COPY pyproject.toml constraints.txt /src/
RUN python -c 'import tomllib; print(*tomllib.load(open("/src/pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' \
    | pip install --constraint /src/constraints.txt --requirement /dev/stdin
COPY . /src
# The cache is open to any user, since a container runs as the owner of the folder that it is given.
RUN pip install --no-deps /src && rm -r /src \
    && useradd --create-home --uid 1000 cutbench && chmod 755 /home/cutbench \
    && install --directory --mode 1777 /home/cutbench/.cache

ENV HOME=/home/cutbench MPLCONFIGDIR=/home/cutbench/.cache/matplotlib
USER cutbench
WORKDIR /home/cutbench
ENTRYPOINT ["cutbench"]
CMD ["--help"]
