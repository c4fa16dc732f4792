# Drops what gnuplot's SVG does not need: its titles and description, indents and blank lines.
/<title>Gnuplot<\/title>/d
/<desc>/d
s/<title>[^<]*<\/title>//
s/^[[:space:]]*//
/^$/d
