# shellcheck shell=bash
# shellcheck source=path.sh
. "$(dirname -- "${BASH_SOURCE[0]}")/steps/../path.sh"
