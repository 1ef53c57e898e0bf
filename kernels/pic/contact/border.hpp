// The border is the centres along rigid sides, obstacles, and walls that may let matter go.
#pragma once

#include "pic/apic/corner_load.hpp"
#include "pic/contact/contact_law.hpp"

namespace ejecta::pic::contact {

template <int D>
struct BorderCentre {
    Vec<Index, D> at;
    int sides;               ///< bit 2a + end for each that it may let go of
    int obstacle;            ///< the one that it is nearest to; negative if there is none near
    Vec<float, D> normal{};  ///< out of that
    float extra_weight =
        0;  ///< the open part of the cell over that of the centre's weight, less one
    Vec<Vec<float, D>, GridIndex<D>::kCorners> apertures{};  ///< the open share of each G
};

/// What the border has done to a centre in this step.
template <class Real, int D>
struct BorderPush {
    Vec<Real, D> drag;     ///< a change of velocity that strains nothing, so its work is heat
    Vec<Real, D> opening;  ///< the strain of its GasFilm, for each unit that it moves
    Vec<Real, D> impulse;  ///< of an obstacle, with the absolute pressure
    Vec<Vec<Real, D>, GridIndex<D>::kCorners> coupling;  ///< what the obstacle adds to each G
};

template <class Real, int D>
struct Border {
    const BorderCentre<D>* centres;
    BorderPush<Real, D>* pushes;
};

/// A centre's velocity at the end of the step, as its acceleration now stands.
template <class Real, int D>
EJECTA_HD Vec<Real, D> coming_velocity(const apic::NodeView<Real, D>& view, Index node) {
    Vec<Real, D> velocity;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a)
        velocity[a] =
            view.grid.velocity[a][node] + view.constants.dt() * view.grid.mean_velocity[a][node];
    return velocity;
}

/// Coulomb's friction on a centre that a surface has pushed to `push` more speed along its normal.
template <class Real, int D>
EJECTA_HD Vec<Real, D> rub(const apic::NodeView<Real, D>& view, Index node,
                           const std::type_identity_t<Vec<Real, D>>& normal, Real friction,
                           Real push) {
    Vec<Real, D> change{};
    if (!(friction > 0 && push > 0)) return change;
    const Vec<Real, D> slip = across(coming_velocity(view, node), normal);
    const Real share = share_of_slip(friction, push, norm(slip));
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        change[a] = -share * slip[a];
        view.grid.mean_velocity[a][node] += change[a] / view.constants.dt();
    }
    view.grid.sharpening[node] = 0;
    return change;
}

/// Once the mean velocities are known: turns the drag's work into heat, for KeepOut to hand to the
/// particles. Returns the obstacles' impulse, for the ledger.
template <class Real, int D>
struct BookBorder {
    static constexpr const char* kName = "book_border";
    apic::NodeView<Real, D> view;
    Border<Real, D> border;
    Real* heat;        ///< for each unit of mass; null if nothing drags
    Real* gas_strain;  ///< for SqueezeFilms; null unless there is both gas and condensed matter

    EJECTA_HD Vec<double, D> operator()(Index n) const {
        const Vec<Index, D>& at = border.centres[n].at;
        const BorderPush<Real, D>& push = border.pushes[n];
        Vec<double, D> impulse{};
        if (!view.is_listed(at)) return impulse;
        Real work = 0;
        Real opening = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            work += push.drag[a] * view.grid.mean_velocity[a][view.node_at(at)];
            opening += push.opening[a] * view.grid.mean_velocity[a][view.node_at(at)];
            if (TileGrid<D>::is_in(view.images.tiles.rows.own, at))
                impulse[a] = static_cast<double>(push.impulse[a]);
        }
        view.images.with_images(at, [&](const Vec<Index, D>& there, const Image& image) {
            if (heat != nullptr) heat[image.node] = -work;
            if (gas_strain != nullptr && view.images.wraps_to(there, at))
                gas_strain[image.node] = view.constants.dt() * opening;
        });
        return impulse;
    }
};

/// The gas that pushes matter off a surface pays for that work. An item is a corner of the border.
template <class Real, int D>
struct SqueezeFilms {
    static constexpr const char* kName = "squeeze_films";
    apic::NodeView<Real, D> view;
    const Vec<Index, D>* corners;
    const Real* of_centres;
    Real* gas_strain;

    EJECTA_HD void operator()(Index n) const {
        if (!view.is_listed(corners[n])) return;
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            const Vec<Index, D> cell = view.constants.metric.cell_of(corners[n], corner);
            if (view.is_listed(cell))
                gas_strain[view.node_at(corners[n])] += of_centres[view.node_at(cell)];
        }
    }
};

}  // namespace ejecta::pic::contact
