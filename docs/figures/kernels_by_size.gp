# The kernels against size. Columns: panel, kernel, diameter, beta.
eval canvas(860, 380)
file = data."/kernels_by_size.csv"
aerosol = "fuchs aggregate van_der_waals charged"
cloud = "hall long_efficiency geometric long settling"
pick(name) = strcol(2) eq name ? $4 : NaN
set style line 5 linecolor rgb "#555555" linewidth 1.8 dashtype 2
set datafile missing NaN
set logscale xy
set format y "10^{%T}"
unset mytics
set key top left noenhanced
set ylabel "β (m³/s)"
set multiplot layout 1, 2

set xlabel "diameter (nm), with a partner of 10 nm"
set xrange [1:1e4]
set yrange [1e-15:1e-9]
plot for [k=1:4] file skip 1 using ($3 * 1e9):(pick(word(aerosol, k))) with lines linestyle k title word(aerosol, k)

set xlabel "diameter (µm), with a partner of 10 µm"
set xrange [10:7000]
set yrange [1e-15:1e-1]
set ytics 1e-15, 100
unset ylabel
plot for [k=1:5] file skip 1 using ($3 * 1e6):(pick(word(cloud, k))) with lines linestyle k title word(cloud, k)
unset multiplot
