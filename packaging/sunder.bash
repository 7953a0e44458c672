# shellcheck shell=bash
# Completion for bash. Commands and options are read from the program's own help.

_sunder() {
    local program=$1 word=$2 before=$3 choices
    if ((COMP_CWORD == 1)) || [[ $before == help ]]; then
        choices=$("$program" --help | sed -n '/^commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
    elif [[ $before == --* ]]; then
        choices=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null |
            awk -v option="$before" '$1 == option && gsub(/\|/, " ", $2) { print $2 }')
    fi
    if [[ -z ${choices:-} && $word == -* ]]; then
        choices=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null |
            sed -n 's/^  \(-o, \)\{0,1\}\(--[a-z-]*\) .*/\2/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "${choices:-}" -- "$word")
}

complete -o default -F _sunder sunder
