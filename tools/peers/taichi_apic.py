"""The apic scheme in Taichi, for an ideal gas on a periodic unit square: configs/vortices.json.

It follows Taichi's own MPM examples: a kernel for each stage, unrolled stencils, atomic sums and no
sorting. docs/method.md has the equations. It leaves out splitting and retention, which never act in
that case. On one CPU thread the deposit is marked serial, which spares it the atomics.
"""

import math

import numpy as np
import taichi as ti
from numpy.typing import NDArray

GAMMA = 1.4
COURANT = 0.7
LINEAR_VISCOSITY = 0.5
QUADRATIC_VISCOSITY = 2.0
LEAST_FILL = 0.7
MOST_CROWDING = 2.0


@ti.data_oriented
class Vortices:
    """Lengths are in cells, and velocity gradients are per cell. Call `ti.init` first."""

    def __init__(self, cells: int, per_side: int, serial: bool) -> None:
        self.cells = cells
        self.per_side = per_side
        self.serial = serial
        self.count = (cells * per_side) ** 2
        self.mass = 1 / per_side**2
        self.time = 0.0
        self.dt = 0.0
        vector = ti.types.vector(2, float)
        self.particles = ti.Struct.field(
            {
                "x": vector,
                "v": vector,
                "gradient": ti.types.matrix(2, 2, float),
                "volume": float,
                "energy": float,
                "divergence": float,
                "viscous_work": float,
                "work": float,
            },
            shape=self.count,
        )
        self.centres = ti.Struct.field(
            {"mass": float, "v": vector, "new_v": vector}, shape=(cells, cells)
        )
        self.corners = ti.Struct.field(
            {"volume": float, "pressure": float, "mean_divergence": float, "new_divergence": float},
            shape=(cells, cells),
        )
        self.fastest = ti.field(float, shape=())
        self.seed()

    def step(self) -> None:
        stable = COURANT / self.fastest[None]
        self.dt = min(stable, 1.2 * self.dt) if self.dt > 0 else 0.12 * stable
        self.time += self.dt / self.cells
        self.deposit(self.dt)
        self.update_grid(self.dt)
        self.move(self.dt)

    def state(self) -> dict[str, NDArray[np.float64]]:
        """In SI units."""
        return {
            "position": self.particles.x.to_numpy() / self.cells,
            "velocity": self.particles.v.to_numpy(),
            "specific_internal_energy": self.particles.energy.to_numpy(),
            "density": 1 / self.particles.volume.to_numpy(),
        }

    @ti.func
    def wrap(self, node):
        return ti.select(node < 0, node + self.cells, node) - ti.select(
            node >= self.cells, self.cells, 0
        )

    @ti.func
    def locate(self, p, dt):
        midpoint = p.x + p.v * (dt / 2)
        cell = ti.floor(midpoint)
        return self.wrap(ti.cast(cell, ti.i32)), midpoint - cell

    @ti.func
    def prepare(self, n, spread):
        """Sets the viscosity, and returns the signal speed."""
        p = self.particles[n]
        sound_squared = GAMMA * (GAMMA - 1) * ti.max(p.energy, 0.0)
        viscous = 0.0
        if p.divergence < 0:
            limiter = ti.min(1.0, spread / -p.divergence)
            viscous = LINEAR_VISCOSITY * ti.sqrt(sound_squared) * limiter
            viscous -= QUADRATIC_VISCOSITY * p.divergence
        self.particles[n].viscous_work = -viscous * p.divergence
        flow = p.v.norm() + ti.max(p.divergence, 0.0)
        return flow + viscous + ti.sqrt(viscous**2 + sound_squared)

    @ti.kernel
    def seed(self):
        for n in self.particles:
            cell, within = n // self.per_side**2, n % self.per_side**2
            x = ti.Vector([cell // self.cells, cell % self.cells]) + (
                ti.Vector([within // self.per_side, within % self.per_side]) + 0.5
            ) / float(self.per_side)
            wavenumber = 2 * math.pi / self.cells
            s, c = ti.sin(wavenumber * x), ti.cos(wavenumber * x)
            self.particles[n].x = x
            self.particles[n].v = [0.5 + 0.3 * s[0] * c[1], -0.3 * c[0] * s[1]]
            self.particles[n].gradient = (0.3 * wavenumber) * ti.Matrix(
                [[c[0] * c[1], -s[0] * s[1]], [s[0] * s[1], -c[0] * c[1]]]
            )
            self.particles[n].volume = 1.0
            self.particles[n].energy = 1 / (GAMMA - 1)
            ti.atomic_max(self.fastest[None], self.prepare(n, 0.0))

    @ti.kernel
    def deposit(self, dt: float):
        for i, j in self.centres:
            self.centres[i, j].mass = 0.0
            self.centres[i, j].v = [0.0, 0.0]
            self.corners[i, j].volume = 0.0
            self.corners[i, j].pressure = 0.0
        ti.loop_config(serialize=self.serial)
        for n in range(self.count):
            p = self.particles[n]
            cell, f = self.locate(p, dt)
            volume = p.volume * ti.max(1 + p.divergence * dt / 2, 0.5)
            work = (GAMMA - 1) * ti.max(p.energy, 0.0) + p.viscous_work
            energy = p.energy - work * p.divergence * dt / 2
            work = (GAMMA - 1) * ti.max(energy, 0.0) + p.viscous_work
            self.particles[n].work = work
            spline = [0.5 * (1 - f) ** 2, 0.75 - (f - 0.5) ** 2, 0.5 * f**2]
            for i, j in ti.static(ti.ndrange(3, 3)):
                node = self.wrap(cell + ti.Vector([i - 1, j - 1]))
                share = self.mass * spline[i][0] * spline[j][1]
                self.centres[node].mass += share
                self.centres[node].v += share * (p.v + p.gradient @ (ti.Vector([i, j]) - 0.5 - f))
            linear = [1 - f, f]
            for i, j in ti.static(ti.ndrange(2, 2)):
                node = self.wrap(cell + ti.Vector([i, j]))
                share = self.mass * linear[i][0] * linear[j][1]
                self.corners[node].volume += share * volume
                self.corners[node].pressure += share * work

    @ti.kernel
    def update_grid(self, dt: float):
        for node in ti.grouped(self.corners):
            self.corners[node].pressure /= ti.max(self.corners[node].volume, LEAST_FILL)
        for node in ti.grouped(self.centres):
            force = ti.Vector([0.0, 0.0])
            for i, j in ti.static(ti.ndrange(2, 2)):
                corner = self.corners[self.wrap(node + ti.Vector([i, j]))]
                force += corner.pressure * (0.5 - ti.Vector([i, j]))
            per_mass = ti.select(self.centres[node].mass > 0, 1 / self.centres[node].mass, 0.0)
            self.centres[node].v *= per_mass
            self.centres[node].new_v = self.centres[node].v + dt * per_mass * force
        for node in ti.grouped(self.corners):
            before, after = 0.0, 0.0
            for i, j in ti.static(ti.ndrange(2, 2)):
                centre = self.centres[self.wrap(node - ti.Vector([i, j]))]
                before += centre.v.dot(0.5 - ti.Vector([i, j]))
                after += centre.new_v.dot(0.5 - ti.Vector([i, j]))
            bearing = ti.max(self.corners[node].volume, LEAST_FILL)
            self.corners[node].mean_divergence = (before + after) / (2 * bearing)
            self.corners[node].new_divergence = after / bearing

    @ti.func
    def transfer(self, n, cell, f, dt):
        p = self.particles[n]
        old_v, v = ti.Vector([0.0, 0.0]), ti.Vector([0.0, 0.0])
        gradient = ti.Matrix.zero(float, 2, 2)
        squares = 0.0
        spline = [0.5 * (1 - f) ** 2, 0.75 - (f - 0.5) ** 2, 0.5 * f**2]
        for i, j in ti.static(ti.ndrange(3, 3)):
            centre = self.centres[self.wrap(cell + ti.Vector([i - 1, j - 1]))]
            weight = spline[i][0] * spline[j][1]
            r = ti.Vector([i, j]) - 0.5 - f
            old_v += weight * centre.v
            v += weight * centre.new_v
            gradient += 4 * weight * centre.new_v.outer_product(r)
            misfit = p.v + p.gradient @ r - centre.v
            squares += weight * (misfit.norm_sqr() + centre.new_v.norm_sqr())
        x = p.x + dt * (old_v + v) / 2
        self.particles[n].x = x - self.cells * ti.floor(x / self.cells)
        self.particles[n].v = v
        self.particles[n].gradient = gradient
        self.particles[n].energy += (squares - v.norm_sqr()) / 2 - gradient.norm_sqr() / 8

    @ti.func
    def compress(self, n, cell, f, dt):
        """Returns the spread of the divergence."""
        p = self.particles[n]
        mean_divergence, new_divergence, crowding = 0.0, 0.0, 0.0
        least, most = math.inf, -math.inf
        linear = [1 - f, f]
        for i, j in ti.static(ti.ndrange(2, 2)):
            corner = self.corners[self.wrap(cell + ti.Vector([i, j]))]
            weight = linear[i][0] * linear[j][1]
            mean_divergence += weight * corner.mean_divergence
            new_divergence += weight * corner.new_divergence
            crowding += weight * corner.volume
            least = ti.min(least, corner.new_divergence)
            most = ti.max(most, corner.new_divergence)
        half_growth = ti.max(1 + p.divergence * dt / 2, 0.5)
        growth = ti.max(1 + dt * mean_divergence * half_growth, 0.25)
        self.particles[n].energy = p.energy - dt * mean_divergence * p.work
        self.particles[n].volume = p.volume * growth
        if crowding > MOST_CROWDING:
            self.particles[n].volume *= MOST_CROWDING / crowding
        self.particles[n].divergence = new_divergence * half_growth / growth
        return most - least

    @ti.kernel
    def move(self, dt: float):
        self.fastest[None] = 0.0
        for n in self.particles:
            cell, f = self.locate(self.particles[n], dt)
            self.transfer(n, cell, f, dt)
            spread = self.compress(n, cell, f, dt)
            ti.atomic_max(self.fastest[None], self.prepare(n, spread))
