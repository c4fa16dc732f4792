# The error of p against its cost. Columns: kernel, method, evals, error.
eval canvas(640, 380)
file = data."/error_against_cost.csv"
pick(k, method) = strcol(1) eq word(kernels, k) && strcol(2) eq method ? $4 : NaN
set datafile missing NaN
set logscale xy
set format xy "10^{%T}"
set xrange [3:2e5]
set yrange [1e-17:1]
set ytics 1e-16, 1e4
unset mytics
set xlabel "kernel values"
set ylabel "relative error of p"
set key center right
set label "the paper's sum, on 2 × 2 to 360 × 360 points" at 1e3, 3e-7 center
set label "akq\\_average\\_kernel, nothing declared" at 180, 3e-16
plot for [k=1:4] file skip 1 using 3:(pick(k, "paper")) with lines linestyle k title word(kernels, k), \
     for [k=1:4] file skip 1 using 3:(pick(k, "akquad")) with points linestyle k notitle
