# shellcheck shell=bash
# Sourced by the scripts that compile. Where ccache is installed, every compiler goes through it.

# Without these it refuses whatever uses a precompiled header, or a header made a moment ago.
export CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime
# Build directories and clones share objects, so debug information may name another of them.
export CCACHE_NOHASHDIR=1

# Meson adds ccache by itself only to the default compiler, not to Clang or a cross compiler.
[[ ! -d /usr/lib/ccache || $PATH == /usr/lib/ccache:* ]] || PATH=/usr/lib/ccache:$PATH
