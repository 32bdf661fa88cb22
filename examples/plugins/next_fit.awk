# Next fit, longest first and then in random orders. Takes seed, tries and seconds as variables.
# Reads the length of a bar, then "length demand" lines. Prints each better plan on one line: 60 40, 70
NR == 1 { stock = $1; next }
{ for (n = 0; n < $2; n++) pieces[++count] = $1 }
END {
    began = now()
    state = seed % 2147483646 + 1
    for (try = 0; try < tries && (!try || now() - began < seconds); try++) {
        plan = ""; bars = 1; room = stock
        for (n = 1; n <= count; n++) {
            if (pieces[n] > room) { plan = plan ","; bars++; room = stock }
            plan = plan " " pieces[n]
            room -= pieces[n]
        }
        if (!try || bars < best) { best = bars; print plan; fflush() }
        for (n = count; n > 1; n--) { other = draw(n); kept = pieces[n]; pieces[n] = pieces[other]; pieces[other] = kept }
    }
}
function now() { srand(); return srand() }  # in whole seconds
function draw(most) { state = state * 48271 % 2147483647; return state % most + 1 }
