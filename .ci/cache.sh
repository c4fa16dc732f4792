# shellcheck shell=bash
# Sourced at the top of the tree. Many steps compile the same files with the same flags, each in a
# folder of its own: ccache, once it is installed, does that once.
export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=${CCACHE_DIR:-$PWD/build/ci/ccache} CCACHE_NOHASHDIR=1
