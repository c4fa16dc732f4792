# The true number against the average kernel's. Columns: the case, t, and the two over M0(0).
eval canvas(640, 380)
set logscale xy
set xrange [10:1e5]
set format x "10^{%T}"
set yrange [1e-3:1.3]
set xlabel "t, s"
set ylabel "M0(t) / M0(0)"
set key bottom left
array cases[3] = ["one mode", "two modes", "cloud"]
of(k, n) = strcol(1) eq cases[k] ? column(n) : NaN
file = data."/number_decay.csv"
plot for [k = 1:3] file skip 1 using 2:(of(k, 3)) with lines linestyle k title cases[k], \
     for [k = 1:3] file skip 1 using 2:(of(k, 4)) with lines linestyle k dashtype 2 notitle, \
     keyentry with lines linecolor rgb "#555555" dashtype 2 title "the average kernel's"
