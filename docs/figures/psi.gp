# The self-preserving distributions, against the averaged kernel's. Columns: eta, psi.
eval canvas(640, 360)
set logscale x
set xrange [1e-3:10]
set yrange [0:1.2]
set xlabel "η = v / u"
set ylabel "ψ(η)"
set key top right
set samples 80
plot exp(-x) with lines linecolor rgb "#555555" dashtype 2 title "e^{−η}", \
     data."/psi_cr.csv" skip 1 every 4 with lines linestyle 1 title "cr", \
     data."/psi_fm.csv" skip 1 every 4 with lines linestyle 3 title "fm"
