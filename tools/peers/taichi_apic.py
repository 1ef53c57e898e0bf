"""The apic scheme in Taichi, for an ideal gas on a periodic unit square: configs/vortices.json.

It follows Taichi's own MPM examples: a kernel for each stage, unrolled stencils, atomic sums and no
sorting. docs/method.md has the equations. It leaves out splitting, which never acts in that case.
On one CPU thread the deposit is marked serial, which spares it the atomics.
"""

import math

import numpy as np
import taichi as ti
from numpy.typing import NDArray

GAMMA = 1.4
COURANT = 0.7
LINEAR_VISCOSITY = 0.5
QUADRATIC_VISCOSITY = 1.0
SMOOTHING_COURANT = 0.2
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
        self.next_guessed_dt = 0.0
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
            dict.fromkeys(("mass", "smoothing", "sharpening"), float)
            | dict.fromkeys(("v", "acceleration", "new_v", "mean_v"), vector),
            shape=(cells, cells),
        )
        divergences = (
            "mean_divergence",
            "viscous_divergence",
            "new_divergence",
            "plain_divergence",
        )
        self.corners = ti.Struct.field(
            dict.fromkeys(("volume", "pressure", "viscous", "limited", *divergences), float)
            | {"stress": ti.types.matrix(2, 2, float)},
            shape=(cells, cells),
        )
        self.fastest = ti.field(float, shape=())
        self.seed()

    def step(self) -> None:
        stable = COURANT / self.fastest[None]
        self.dt = min(stable, 1.2 * self.dt) if self.dt > 0 else 0.12 * stable
        guessed_dt = self.next_guessed_dt or self.dt
        self.next_guessed_dt = min(stable, 1.2 * self.dt)
        self.time += self.dt / self.cells
        self.deposit(self.dt, guessed_dt)
        self.update_grid(self.dt)
        self.move(self.dt, guessed_dt)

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
    def prepare(self, n, limiter):
        """Sets the viscosity, and returns the signal speed."""
        p = self.particles[n]
        sound_squared = GAMMA * (GAMMA - 1) * ti.max(p.energy, 0.0)
        viscous = 0.0
        if p.divergence < 0:
            linear = LINEAR_VISCOSITY * ti.sqrt(sound_squared)
            viscous = limiter * (linear - QUADRATIC_VISCOSITY * p.divergence)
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
    def deposit(self, dt: float, guessed_dt: float):
        for i, j in self.centres:
            self.centres[i, j].mass = 0.0
            self.centres[i, j].v = [0.0, 0.0]
            self.corners[i, j].volume = 0.0
            self.corners[i, j].pressure = 0.0
            self.corners[i, j].viscous = 0.0
        ti.loop_config(serialize=self.serial)
        for n in range(self.count):
            p = self.particles[n]
            cell, f = self.locate(p, guessed_dt)
            volume = p.volume * ti.max(1 + p.divergence * dt / 2, 0.5)
            work = (GAMMA - 1) * ti.max(p.energy, 0.0) + p.viscous_work
            energy = p.energy - work * p.divergence * dt / 2
            work = (GAMMA - 1) * ti.max(energy, 0.0)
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
                self.corners[node].viscous += share * p.viscous_work

    @ti.func
    def velocity_gradient(self, velocity: ti.template(), node):  # type: ignore[valid-type]
        gradient = ti.Matrix.zero(float, 2, 2)
        for i, j in ti.static(ti.ndrange(2, 2)):
            offset = ti.Vector([i, j])
            gradient += velocity[self.wrap(node - offset)].outer_product(0.5 - offset)
        return gradient

    @ti.func
    def stress_shape(self, node):
        gradient = self.velocity_gradient(self.centres.v, node)
        shape = ti.Matrix.identity(float, 2)
        divergence = gradient.trace()
        deviator = (gradient + gradient.transpose()) / 2 - divergence / 3 * shape
        size = ti.max(divergence**2, 1.5 * (deviator.norm_sqr() + deviator.trace() ** 2))
        if size > 0:
            shape += divergence / size * (1.125 * deviator - 0.75 * divergence * shape)
        return shape

    @ti.func
    def accelerate(self, node, dt):
        force = ti.Vector([0.0, 0.0])
        least, most = math.inf, -math.inf
        for i, j in ti.static(ti.ndrange(2, 2)):
            corner = self.corners[self.wrap(node + ti.Vector([i, j]))]
            inwards = 0.5 - ti.Vector([i, j])
            force += corner.pressure * inwards + corner.viscous * (corner.stress @ inwards)
            least = ti.min(least, corner.pressure + corner.viscous)
            most = ti.max(most, corner.pressure + corner.viscous)
        centre = self.centres[node]
        jump = 1 - least / most
        courant = dt * ti.sqrt(centre.v.norm_sqr() + 2 * most / centre.mass)
        rate = ti.min(0.01 + 40 * jump, 1 / SMOOTHING_COURANT)
        self.centres[node].acceleration = force / centre.mass
        self.centres[node].smoothing = ti.min(courant * rate, 1.0)
        self.centres[node].sharpening = ti.min(20 * jump, 1.0)

    @ti.func
    def sharpened(self, first: ti.template(), second: ti.template(), node):  # type: ignore[valid-type]
        """Of the mean of two fields."""
        own = self.centres[node]
        value = (first[node] + second[node]) / 2
        result = value
        for axis, side in ti.static(ti.ndrange(2, 2)):
            beside = self.wrap(node + (2 * side - 1) * ti.Vector.unit(2, axis))
            other = self.centres[beside]
            weight = ti.min(own.sharpening, other.sharpening) * other.mass / (own.mass + other.mass)
            result += weight / 4 * (value - (first[beside] + second[beside]) / 2)
        return result

    @ti.func
    def limit(self, node):
        own = self.corners[node].plain_divergence
        smooth = 1.0
        for axis in ti.static(range(2)):
            step = ti.Vector.unit(2, axis)
            below = self.corners[self.wrap(node - step)].plain_divergence / own
            above = self.corners[self.wrap(node + step)].plain_divergence / own
            smooth = ti.min(smooth, (below + above) / 2, 2 * below, 2 * above)
        limited = (1 - ti.max(smooth, 0.0)) * self.corners[node].new_divergence
        self.corners[node].limited = ti.select(own == 0, 0.0, limited)

    @ti.kernel
    def update_grid(self, dt: float):
        centres = ti.static(self.centres)
        for node in ti.grouped(centres):
            centres[node].v /= centres[node].mass
        for node in ti.grouped(self.corners):
            bearing = ti.max(self.corners[node].volume, LEAST_FILL)
            self.corners[node].pressure /= bearing
            self.corners[node].viscous /= bearing
            self.corners[node].stress = self.stress_shape(node)
        for node in ti.grouped(centres):
            self.accelerate(node, dt)
        for node in ti.grouped(centres):
            acceleration = self.sharpened(centres.acceleration, centres.acceleration, node)
            centres[node].new_v = centres[node].v + dt * acceleration
        for node in ti.grouped(centres):
            centres[node].mean_v = self.sharpened(centres.v, centres.new_v, node)
        for node in ti.grouped(self.corners):
            mean = self.velocity_gradient(centres.mean_v, node)
            new = self.velocity_gradient(centres.new_v, node).trace()
            bearing = ti.max(self.corners[node].volume, LEAST_FILL)
            viscous = (self.corners[node].stress * mean).sum()
            self.corners[node].mean_divergence = mean.trace() / bearing
            self.corners[node].viscous_divergence = viscous / bearing
            self.corners[node].new_divergence = new / bearing
            self.corners[node].plain_divergence = new
        for node in ti.grouped(self.corners):
            self.limit(node)

    @ti.func
    def transfer(self, n, cell, f, dt):
        p = self.particles[n]
        mean_v, v = ti.Vector([0.0, 0.0]), ti.Vector([0.0, 0.0])
        gradient = ti.Matrix.zero(float, 2, 2)
        squares = 0.0
        spline = [0.5 * (1 - f) ** 2, 0.75 - (f - 0.5) ** 2, 0.5 * f**2]
        for i, j in ti.static(ti.ndrange(3, 3)):
            centre = self.centres[self.wrap(cell + ti.Vector([i - 1, j - 1]))]
            weight = spline[i][0] * spline[j][1]
            r = ti.Vector([i, j]) - 0.5 - f
            misfit = p.v + p.gradient @ r - centre.v
            kept = (1 - centre.smoothing) * misfit
            offered = centre.new_v + kept
            mean_v += weight * centre.mean_v
            v += weight * offered
            gradient += 4 * weight * offered.outer_product(r)
            squares += weight * (misfit.norm_sqr() - kept.norm_sqr() + offered.norm_sqr())
        x = p.x + dt * mean_v
        self.particles[n].x = x - self.cells * ti.floor(x / self.cells)
        self.particles[n].v = v
        self.particles[n].gradient = gradient
        self.particles[n].energy += (squares - v.norm_sqr()) / 2 - gradient.norm_sqr() / 8

    @ti.func
    def compress(self, n, cell, f, dt):
        """Returns the viscosity's limiter."""
        p = self.particles[n]
        mean_divergence, viscous_divergence, new_divergence = 0.0, 0.0, 0.0
        limited, crowding = 0.0, 0.0
        linear = [1 - f, f]
        for i, j in ti.static(ti.ndrange(2, 2)):
            corner = self.corners[self.wrap(cell + ti.Vector([i, j]))]
            weight = linear[i][0] * linear[j][1]
            mean_divergence += weight * corner.mean_divergence
            viscous_divergence += weight * corner.viscous_divergence
            new_divergence += weight * corner.new_divergence
            limited += weight * corner.limited
            crowding += weight * corner.volume
        half_growth = ti.max(1 + p.divergence * dt / 2, 0.5)
        growth = ti.max(1 + dt * mean_divergence * half_growth, 0.25)
        power = mean_divergence * p.work + viscous_divergence * p.viscous_work
        self.particles[n].energy = p.energy - dt * power
        self.particles[n].volume = p.volume * growth
        if crowding > MOST_CROWDING:
            self.particles[n].volume *= MOST_CROWDING / crowding
        self.particles[n].divergence = new_divergence * half_growth / growth
        return ti.min(ti.max(limited / new_divergence, 0.0), 1.0)

    @ti.kernel
    def move(self, dt: float, guessed_dt: float):
        self.fastest[None] = 0.0
        for n in self.particles:
            cell, f = self.locate(self.particles[n], guessed_dt)
            self.transfer(n, cell, f, dt)
            limiter = self.compress(n, cell, f, dt)
            ti.atomic_max(self.fastest[None], self.prepare(n, limiter))
