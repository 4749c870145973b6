version: 1
peaks: 1
compounds:
  - name: first
    run: c0.csv
    measured: c0.dat
    columns: 1,2
  - {name: second, run: [c1.csv], measured: c1.dat, window: "7110:7116", lines: "6930:6935"}
