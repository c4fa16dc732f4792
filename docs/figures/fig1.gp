# Both panels of Pan and Xie's Fig. 1. Columns: n, kernel, sum, step.
eval canvas(860, 330)
file = data."/figure1.csv"
shown(n) = n <= 24 || int(n) % 8 == 0
pick(k, y) = strcol(2) eq word(kernels, k) && shown($1) ? y : NaN
set datafile missing NaN
set multiplot layout 1,2
set logscale x
set xrange [1:360]
set xlabel "points on each axis, n"

set title "a) the sum"
set ylabel "Q_n"
set yrange [0:10]
set key top right horizontal
plot for [k=1:4] file skip 1 using 1:(pick(k, $3)) with lines linestyle k title word(kernels, k)

set title "b) its step"
set ylabel "|Q_n − Q_{n−1}|"
set logscale y
set format y "10^{%T}"
set yrange [1e-7:10]
set ytics 100
unset mytics
unset key
plot for [k=1:4] file skip 1 using 1:(pick(k, $4)) with lines linestyle k
unset multiplot
