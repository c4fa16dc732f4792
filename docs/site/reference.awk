# Doxygen's filter for reference.dox. "LIST header" becomes the header's summary, and a table of its
# types and functions, each with the first sentence of its comment.

function first_sentence(text) {
    gsub(/Eq\. /, "Eq.\\ ", text)
    gsub(/Eqs\. /, "Eqs.\\ ", text)
    gsub(/Fig\. /, "Fig.\\ ", text)
    gsub(/\|/, "\\|", text)
    return match(text " ", /\. /) ? substr(text, 1, RSTART) : text
}

function list(header,    path, line, comment) {
    path = "include/akquad/" header
    while ((getline line < path) > 0) {
        if (sub(/^ \* @brief /, "", line)) {
            print "\n" header ": " line "\n\n| name | what it is |\n|---|---|"
        } else if (sub(/^\/\*\* ?/, "", line)) {
            comment = line
        } else if (sub(/^ \* /, "", line)) {
            comment = comment " " line
        } else if (line ~ /^(AKQ_API|typedef)/) {
            if (!match(line, /akq_[a-z0-9_]+\(/)) match(line, /akq_[a-z0-9_]+./)
            print "| ::" substr(line, RSTART, RLENGTH - 1) " | " first_sentence(comment) " |"
        }
    }
    close(path)
}

$1 == "LIST" { list($2); next }
{ print }
