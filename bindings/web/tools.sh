# Sourced: puts Rust for WebAssembly and Node on PATH, and installs the page's npm packages.

wasm=wasm32-unknown-unknown
web=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
mkdir -p "${CARGO_TARGET_DIR:=$web/../../target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR

# Installs packages of conda-forge under the target directory, in the folder $1.
use_conda() {
    local folder=$CARGO_TARGET_DIR/$1
    shift
    if [ ! -d "$folder/bin" ]; then
        if ! command -v micromamba >/dev/null; then
            echo "The playground needs $*. Install that, or micromamba, which can fetch it." >&2
            exit 1
        fi
        micromamba create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge "$@"
    fi
    export PATH=$folder/bin:$PATH
}

has_wasm_target() {
    [ -d "$(rustc --print target-libdir --target $wasm 2>/dev/null)" ]
}

has_wasm_target || ! command -v rustup >/dev/null || rustup target add $wasm || true
has_wasm_target || use_conda rust rust "rust-std-$wasm"
node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null || use_conda node 'nodejs>=20'
if [ ! "$web/node_modules/.package-lock.json" -nt "$web/package-lock.json" ]; then
    (cd "$web" && npm ci --ignore-scripts --no-audit --no-fund)
fi
