"""The built-in methods, a file each. One imports its solver only when it is prepared or run, so listing is quick."""

from worker.solve.methods.bp import bp
from worker.solve.methods.ffd import ffd
from worker.solve.methods.greedy import greedy
from worker.solve.methods.lns import lns
from worker.solve.methods.mcda import mcda
from worker.solve.methods.me import me
from worker.solve.methods.mg import mg
from worker.solve.methods.mp import mp
from worker.solve.methods.mt import mt
from worker.solve.methods.residual import residual
from worker.solve.methods.setups import setups

METHODS = (me, mp, mt, mcda, mg, bp, ffd, greedy, residual, setups, lns)
