# shellcheck shell=bash
# Bash completion for cairn. The program proposes words; where it has none, file names are offered.
_cairn() {
  mapfile -t COMPREPLY < <(printf '%s\n' "${COMP_WORDS[@]:1:COMP_CWORD}" | "$1" completion 2>/dev/null)
  # NODE.KEY= is followed by its value.
  if [[ ${COMPREPLY[0]:-} == *= ]]; then compopt -o nospace; fi
}
complete -o default -F _cairn cairn
