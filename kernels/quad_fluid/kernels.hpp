// Kolsky and Goad's fluid: nodes carry the mass, and each quadrilateral between four holds gas. It
// is stepped as the dashpots are. A node keeps its displacement from the even grid.
#pragma once

#include <variant>

#include "boundary/plane.hpp"
#include "exec/peak.hpp"
#include "exec/row_sums.hpp"
#include "force/artificial_viscosity.hpp"
#include "materials/material.hpp"

namespace ejecta::quad_fluid {

/// Counter-clockwise, from the low x and low y.
using Corners = Vec<Vec2, 4>;

struct Grid {
    Vec<Index, 2> cells;
    Vec<bool, 2> periodic;
    Vec2 spacing;

    [[nodiscard]] constexpr Index nodes_along(int axis) const {
        return cells[axis] + (periodic[axis] ? 0 : 1);
    }
    [[nodiscard]] constexpr Index node_count() const { return nodes_along(0) * nodes_along(1); }
    [[nodiscard]] constexpr Index cell_count() const { return cells[0] * cells[1]; }
    [[nodiscard]] constexpr static Index step(int corner, int axis) {
        return (corner + 1 - axis) / 2 % 2;
    }

    [[nodiscard]] constexpr Index node(Index cell, int corner) const {
        const Index i = cell % cells[0] + step(corner, 0);
        const Index j = cell / cells[0] + step(corner, 1);
        return (j == nodes_along(1) ? 0 : j) * nodes_along(0) + (i == nodes_along(0) ? 0 : i);
    }

    /// Calls `use(cell, corner)` for each cell round a node, and returns the sides that it is on.
    template <class Use>
    EJECTA_HD unsigned each_cell(Index node, Use use) const {
        const Vec<Index, 2> at{node % nodes_along(0), node / nodes_along(0)};
        unsigned on = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < 4; ++corner) {
            Vec<Index, 2> cell{};
            unsigned cut = 0;
            EJECTA_UNROLL
            for (int a = 0; a < 2; ++a) {
                cell[a] = at[a] - step(corner, a);
                if (cell[a] < 0 && periodic[a]) cell[a] += cells[a];
                if (cell[a] < 0 || cell[a] == cells[a])
                    cut |= plane::side_bit(a, cell[a] < 0 ? 0 : 1);
            }
            on |= cut;
            if (cut == 0) use(cell[1] * cells[0] + cell[0], corner);
        }
        return on;
    }

    [[nodiscard]] EJECTA_HD Corners gather(Index cell, const Vec2* values) const {
        return {values[node(cell, 0)], values[node(cell, 1)], values[node(cell, 2)],
                values[node(cell, 3)]};
    }
};

/// A cell's corners, from where the first one started.
struct Quad {
    Corners x;

    EJECTA_HD Quad(const Grid& grid, Index cell, const Vec2* displacement)
        : x(grid.gather(cell, displacement)) {
        EJECTA_UNROLL
        for (int k = 0; k < 4; ++k)
            x[k] =
                x[k] + Vec2{Grid::step(k, 0) * grid.spacing[0], Grid::step(k, 1) * grid.spacing[1]};
    }

    [[nodiscard]] EJECTA_HD double area() const { return cross(x[2] - x[0], x[3] - x[1]) / 2; }
    [[nodiscard]] EJECTA_HD Vec2 edge(int k) const { return x[(k + 1) % 4] - x[k]; }

    /// The area's gradient with respect to a corner.
    [[nodiscard]] EJECTA_HD Vec2 normal(int k) const {
        const Vec2 diagonal = x[(k + 1) % 4] - x[(k + 3) % 4];
        return {diagonal[1] / 2, -diagonal[0] / 2};
    }

    [[nodiscard]] EJECTA_HD bool is_convex() const {
        return cross(edge(0), edge(1)) >= 0 && cross(edge(1), edge(2)) >= 0 &&
               cross(edge(2), edge(3)) >= 0 && cross(edge(3), edge(0)) >= 0;
    }
};

struct State {
    Vec2* displacement;
    Vec2* v;
    double* energy;
};

struct Fluid {
    Grid grid;
    const double* mass;
    const std::uint8_t* material;
    Corners* forces;
    double* work;  ///< of the sides, on each node

    [[nodiscard]] EJECTA_HD double node_mass(Index node) const {
        double sum = 0;
        grid.each_cell(node, [&](Index cell, int /*corner*/) { sum += mass[cell] / 4; });
        return sum;
    }
};

struct Status {
    exec::Peak rate;  ///< at which a signal crosses a cell
    Index tangled;    ///< one more than such a cell; or zero
    exec::Tally::Word negative_energies;
};

struct MoveNodes {
    static constexpr const char* kName = "move";
    Fluid fluid;
    plane::Boundaries sides;
    State from;
    State to;
    double dt;
    bool whole_step;

    EJECTA_HD void operator()(Index n) const {
        Vec2 force{};
        const unsigned on = fluid.grid.each_cell(
            n, [&](Index cell, int corner) { force = force + fluid.forces[cell][corner]; });
        const Vec2 v = sides.kick(on, from.displacement[n], from.v[n], force, fluid.node_mass(n),
                                  dt, whole_step ? fluid.work + n : nullptr);
        to.displacement[n] = from.displacement[n] + dt / 2 * (from.v[n] + v);
        to.v[n] = v;
    }
};

struct Dissipation {
    force::ArtificialViscosity shock;
    double bulk;
    double hourglass;
};

/// Records the work of a cell's forces, and then replaces them by those of the new state.
struct UpdateCells {
    static constexpr const char* kName = "pressure";
    Fluid fluid;
    const Material<double>* materials;
    Dissipation dissipation;
    State from;
    State to;
    double dt;
    bool whole_step;
    Status* status;

    EJECTA_HD void operator()(Index n) const {
        const Quad quad(fluid.grid, n, to.displacement);
        const Corners old_v = fluid.grid.gather(n, from.v);
        const Corners v = fluid.grid.gather(n, to.v);
        double power = 0;
        double swelling = 0;
        double longest = 0;
        EJECTA_UNROLL
        for (int k = 0; k < 4; ++k) {
            power += dot(fluid.forces[n][k], old_v[k] + v[k]) / 2;
            swelling += dot(v[k] - v[0], quad.normal(k));
            longest = max(dot(quad.edge(k), quad.edge(k)), longest);
        }
        const double energy = to.energy[n] = from.energy[n] - dt * power / fluid.mass[n];
        const double area = quad.area();
        if (!(area > 0) || !std::isfinite(energy)) {
            exec::raise_atomically(&status->tangled, n + 1);
            return;
        }
        const double density = fluid.mass[n] / area;
        const eos::EosState<double> state =
            materials[fluid.material[n]].eos.at(area / fluid.mass[n], energy);
        const double sound_speed = sqrt(state.sound_speed_squared);
        const double width = area / sqrt(longest);
        const double rise = width * swelling / area;
        const double z =
            dissipation.shock.speed(sound_speed, rise, density, width) + dissipation.bulk / width;
        const double pressure = density * (state.flow_work - z * rise);
        const Vec2 damping = dissipation.hourglass * density * sound_speed * sqrt(area) / 4 *
                             (v[0] - v[1] + v[2] - v[3]);
        EJECTA_UNROLL
        for (int k = 0; k < 4; ++k)
            fluid.forces[n][k] = pressure * quad.normal(k) + (k % 2 == 0 ? -1.0 : 1.0) * damping;
        if (!whole_step) return;
        status->rate.report(
            (sound_speed * max(1.0, dissipation.hourglass) + 2 * z + std::abs(rise)) / width);
        if (energy < materials[fluid.material[n]].eos.least_energy())
            exec::count_atomically(&status->negative_energies);
    }
};

enum Term { kMass, kMomentumX, kMomentumY, kKinetic, kInternal, kWork, kNotConvex, kTerms };
using Reading = Vec<double, kTerms>;

/// An item is a node, and the cell of the same number if there is one.
struct Read {
    static constexpr const char* kName = "read_cells";
    Fluid fluid;
    State state;
    exec::Peak* inverse_area;

    EJECTA_HD Reading operator()(Index /*row*/, Index n) const {
        const double mass = fluid.node_mass(n);
        Reading sum{mass,
                    mass * state.v[n][0],
                    mass * state.v[n][1],
                    mass * dot(state.v[n], state.v[n]) / 2,
                    0,
                    fluid.work[n]};
        if (n >= fluid.grid.cell_count()) return sum;
        const Quad quad(fluid.grid, n, state.displacement);
        sum[kInternal] = fluid.mass[n] * state.energy[n];
        sum[kNotConvex] = quad.is_convex() ? 0 : 1;
        inverse_area->report(1 / quad.area());
        return sum;
    }
};

using Kernels = std::variant<MoveNodes, UpdateCells, exec::RowPieces<Read>, exec::RowRest<Read>>;

}  // namespace ejecta::quad_fluid
