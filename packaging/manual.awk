# Turns help into roff. The input is the overview, then each command's help after a line "@command NAME".

function roff(text,    i, c, escaped) {
    for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        escaped = escaped (c in special ? special[c] : c)
    }
    return "\\&" escaped
}

function example(line) {
    sub(/^ +/, "", line)
    return ".IP\n" roff(line) "\n"
}

# Commands share most groups of options, and each group is printed once.
function end_group() {
    if (group != "") {
        print ".SS \"" roff(title) "\""
        if (group in first_user) {
            print "As for\n.BR \"spinref " first_user[group] "\" ."
        } else {
            first_user[group] = command
            printf "%s", group
        }
    }
    group = ""
}

BEGIN {
    special["\\"] = "\\e"; special["-"] = "\\-"; special["'"] = "\\(aq"; special["\""] = "\\(dq"
    special["^"] = "\\(ha"; special["~"] = "\\(ti"
    print ".TH SPINREF 1 \"\" \"spinref " version "\" \"User Commands\"\n.nh\n.ad l"
}

/^@command / { end_group(); command = $2; title = ""; print ".SH SPINREF " toupper(command); next }
/^$/ { next }

command == "" {
    if (sub(/^spinref: /, "")) {
        print ".SH NAME\nspinref \\- " roff($0)
    } else if (sub(/^Usage: /, "")) {
        print ".SH SYNOPSIS\n" roff($0) "\n.SH DESCRIPTION"
    } else if (/^  [a-z]+ +[A-Z]/) {
        print ".TP\n.B " $1
        sub(/^ +[a-z]+ +/, "")
        print roff($0)
    } else if (sub(/^Exit status: /, "")) {
        print ".SH EXIT STATUS\n" roff($0)
    } else {
        printf "%s", /^ / ? example($0) : ".PP\n" roff($0) "\n"
    }
    next
}

/^Usage: / { print ".PP\n.B " roff(substr($0, 8)); next }
/^  -h, --help / { next }
/^[^ ].*:$/ { end_group(); title = substr($0, 1, length($0) - 1); next }
title == "" { print roff($0); next }
title ~ /^Example/ { group = group example($0); next }

# The help has a flag, two spaces or more, and a description that may go on in later lines.
match($0, /^  (-., |    )--[^ ]+( [^ ]+)*/) {
    flag = substr($0, 1, RLENGTH)
    $0 = substr($0, RLENGTH + 1)
    sub(/^ +/, "", flag)
    group = group ".TP\n.B " roff(flag) "\n"
}
{ sub(/^ +/, ""); group = group roff($0) "\n" }

END {
    end_group()
    print ".SH SEE ALSO\nThe manual in share/doc/spinref, under the prefix of the installation."
}
