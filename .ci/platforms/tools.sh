# The steps that the targets of `run` are made from. Each works in its target's folder.

zig=(python -m ziglang cc -fno-sanitize=undefined -target) # on by default without optimisation
recording=$work/recording.$$
trap 'rm -f "$recording"' EXIT

quietly() { "$@" >log.txt 2>&1 || { tail -n 60 log.txt && return 1; }; }
quoted() { printf "'%s', " "$@"; }

# configure SYSTEM CPU_FAMILY PYTHON SIMD COMPILER...
configure() {
    local system=$1 family=$2 python=$3 simd=$4 ar=llvm-ar
    shift 4
    [ "$1" = clang-cl ] && ar=llvm-lib
    cat >cross.ini <<END
[binaries]
c = [$(quoted "$@")]
ar = '$ar'
cython = 'cython'
python = '$python'
pkg-config = 'pkg-config'
[properties]
needs_exe_wrapper = true
skip_sanity_check = true
[host_machine]
system = '$system'
cpu_family = '$family'
cpu = '$family'
endian = 'little'
END
    # Meson takes Python's headers from this file.
    cat >"python-$("$python" -c 'import sysconfig as s; print(s.get_python_version())').pc" <<END
Name: Python
Description: The target's headers
Version: 3
Cflags: ${python_flags:--I$("$python" -c 'import sysconfig as s; print(s.get_path("include"))')}
END
    [ -f build/build.ninja ] || quietly meson setup build "$root" --cross-file cross.ini \
        -Doptimization="${optimization:-1}" -Dsimd="$simd" -Dpkg_config_path="$PWD" \
        -Dpython.{plat,pure}libdir="$PWD/packages" -Dpython.bytecompile=-1
}

install_package() { rm -rf packages && quietly meson install -C build; }

# run_tests PYTHON TEST... -k EXPRESSION
run_tests() { (cd "$root/tests" && "$1" -P -m pytest -q --noconftest -p no:cacheprovider "${@:2}"); }

# debian ARCHITECTURE ARGUMENT... runs apt-get on Debian 13, whose NumPy is new enough, in a folder
# of its own. Nothing is installed.
debian() {
    local apt=$work/apt-$1 mirror keys=/usr/share/keyrings/debian-archive-keyring.gpg
    local command=(apt-get -qq -o APT::Architecture="$1" -o APT::Architectures="$1"
        -o Dir::Cache="$apt" -o Dir::State="$apt" -o Dir::State::status=/dev/null
        -o Dir::Etc::sourcelist="$apt/sources.list" -o Dir::Etc::sourceparts=-
        -o APT::Sandbox::User="$(id -un)")
    mkdir -p "$apt"/{lists,archives}/partial
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    printf "%s [signed-by=$keys] $mirror trixie main\n" deb deb-src >"$apt/sources.list"
    "${command[@]}" update
    "${command[@]}" "${@:2}"
}

# on_debian ARCHITECTURE CPU_FAMILY LAUNCHER COMPILER... runs Debian's Python for that processor.
on_debian() {
    local system=$work/debian-$1 package libraries loader
    if [ ! -d "$system" ]; then
        quietly debian "$1" install -y --download-only --no-install-recommends libpython3-dev \
            libatomic1 python3-{skimage,tqdm,pytest}
        for package in "$work/apt-$1"/archives/*.deb; do dpkg -x "$package" unpacked; done
        mv unpacked "$system"
    fi
    libraries=$(printf %s: "$system"/usr/lib/*-linux-*/{.,blas,lapack})
    loader=$(echo "$system"/usr/lib/*-linux-*/ld-linux*)
    cat >python <<END
#!/bin/sh
PYTHONPATH=$PWD/packages exec $3 $loader --library-path ${libraries%:} \
    $system/usr/bin/python3 "\$@"
END
    chmod +x python
    python_flags="-I$system/usr/include/python3.13 -idirafter $system/usr/include" \
        configure linux "$2" "$PWD/python" baseline "${@:4}"
    install_package
    python "$root/.ci/fingerprint.py" >ours.txt
    ./python "$root/.ci/fingerprint.py" >theirs.txt
    # The search is not pinned: it starts from the sums of NumPy and SciPy, which may round otherwise.
    diff -I ' dbs$' ours.txt theirs.txt
    echo "$(grep -cFf ours.txt theirs.txt) of $(wc -l <ours.txt) jobs give this machine's dots."
    run_tests "$PWD/python" engine/test_same_dots.py test_word_size.py \
        -k "deep or fades or views or denormals or serpentine_order or word_size"
}

# Unpack CPython's source, for its Windows headers and to build it.
python_source() {
    [ -d "$work/python-source" ] && return
    quietly debian amd64 source --download-only python3.13
    tar xf python3.13_*.orig.tar.xz && mv Python-3.13.* "$work/python-source"
}

build_free_threaded_python() (
    python_source
    mkdir -p cpython && cd cpython
    quietly "$work/python-source/configure" --prefix="$work/python-free-threaded" --disable-gil \
        --disable-test-modules --without-ensurepip --without-static-libpython OPT="-O1 -DNDEBUG"
    quietly make -j"$(nproc)"
    quietly make install COMPILEALL_OPTS=--help
)

# compile_objects SYSTEM CPU_FAMILY COMPILER... compiles all C and Cython, but links no module.
# Windows has Python's own headers for it, and the others borrow this machine's.
compile_objects() {
    local python_flags=
    if [ "$1" = windows ]; then
        python_source
        cp -u "$work/python-source/PC/pyconfig.h.in" pyconfig.h
        python_flags="-I$work/python-source/Include -I$PWD"
    fi
    configure "$1" "$2" python "${simd:-baseline,avx2,avx512}" "${@:3}"
    mapfile -t objects < <(ninja -C build -t targets all | sed -n 's/: c_COMPILER$//p')
    quietly ninja -C build --quiet "${objects[@]}"
}

# link_replay COMPILER... links replay.c with the engine's C, without its Cython.
link_replay() {
    local engine
    mapfile -t engine < <(printf 'build/%s\n' "${objects[@]}" | grep -E '/_engine/|_engine__native')
    quietly "$@" -O1 -I"$native" "$here/replay.c" "${engine[@]}" -o replay.exe
}

# replay LAUNCHER
replay() {
    [ -f "$recording" ] || PYTHONPATH=$root/tests${PYTHONPATH:+:$PYTHONPATH} \
        quietly python "$here/record.py" "$recording"
    WINEPREFIX=$work/wine WINEDEBUG=-all "$1" ./replay.exe "$recording"
}
