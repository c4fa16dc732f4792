# What the figures share. The variable `data` names the folder of CSV files.
set encoding utf8
set datafile separator ","
set border 3 linecolor rgb "#555555"
set tics nomirror out scale 0.6
set key Left reverse samplen 2
set style line 1 linecolor rgb "#0072b2" linewidth 1.8 pointtype 7 pointsize 0.5
set style line 2 linecolor rgb "#e69f00" linewidth 1.8 pointtype 5 pointsize 0.5
set style line 3 linecolor rgb "#009e73" linewidth 1.8 pointtype 9 pointsize 0.6
set style line 4 linecolor rgb "#cc79a7" linewidth 1.8 pointtype 13 pointsize 0.6
kernels = "cr sc fm sd"
canvas(width, height) = sprintf( \
    "set terminal svg size %d,%d font 'sans-serif,13' background 'white'", width, height)
