# shellcheck shell=bash
# Completion for spinref. Commands, flags and choices come from its own help; anything else is a file name.

_spinref_candidates() {
    local program=$1 word=$2 command=${COMP_WORDS[1]} flag=${COMP_WORDS[COMP_CWORD - 1]}
    # Bash splits --flag=value into three words.
    [[ $flag != = ]] || flag=${COMP_WORDS[COMP_CWORD - 2]}

    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        "$program" --help | awk '/^  [a-z]+ +[A-Z]/ { print $1 }'
        echo --help --version
    elif [[ $word == -* ]]; then
        "$program" "$command" --help | sed -nE 's/^  (-., |    )(--[a-z0-9-]+).*/\2/p'
    elif ((COMP_CWORD == 2)); then
        # The choices in a usage line such as "spinref check [trace|gamma] [OPTIONS]".
        "$program" "$command" --help | sed -nE '/^Usage: spinref [a-z]+ \[([a-z|]+)\].*/ { s//\1/; s/\|/ /gp }'
    else
        # A flag's description, joined into one line, may end in "(choices: a, b; default: a)".
        "$program" "$command" --help | awk -v flag="$flag=" '
            /^  (-., |    )--/ { inside = index($1, flag) == 1 || index($2, flag) == 1 }
            inside { $1 = $1; description = description " " $0 }
            END { if (sub(/.*\(choices: /, "", description)) { gsub(/,|[;)].*/, "", description); print description } }'
    fi
}

_spinref() {
    local candidates
    candidates=$(_spinref_candidates "${1/#\~\//$HOME/}" "$2" 2>/dev/null)
    mapfile -t COMPREPLY < <(compgen -W "$candidates" -- "$2")
}

complete -o default -F _spinref spinref
