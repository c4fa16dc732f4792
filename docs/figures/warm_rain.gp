# An hour of warm rain. Columns: the radius in µm, then the mass for each unit of ln r at each time.
eval canvas(640, 360)
set logscale x
set xrange [1:5000]
set xlabel "radius, µm"
set ylabel "dM/d ln r, g/m³"
set key top center
plot data."/warm_rain.csv" using 1:2 with lines linecolor rgb "#555555" dashtype 2 title columnheader, \
     for [k = 1:3] "" using 1:k + 2 with lines linestyle k title columnheader
