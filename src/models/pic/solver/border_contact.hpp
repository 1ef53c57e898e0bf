#pragma once

#include "models/pic/decomposition/joint_sums.hpp"
#include "models/pic/setup/border_lists.hpp"
#include "models/pic/setup/domain.hpp"
#include "models/pic/solver/tiled_particles.hpp"
#include "pic/contact/obstacles.hpp"
#include "pic/contact/release_sides.hpp"

namespace ejecta::pic::contact {

/// Launches the kernels of rigid sides, of walls that let go, of stretches of wall and of
/// obstacles.
template <class Backend, class Real, int D>
class BorderContact {
public:
    using Particles = apic::Particles<Real, D>;
    using Tiles = TiledParticles<Backend, Real, D, Particles>;
    using View = apic::NodeView<Real, D>;

    BorderContact(Backend& device, const Problem& problem, const Domain<Real, D>& domain,
                  const Tiles& tiles)
        : BorderContact(device, problem, domain, tiles, BorderLists<D>(problem, tiles.grid())) {}

    [[nodiscard]] SideStates side_states() const { return states_; }
    [[nodiscard]] const Real* obstacle_volume() const { return obstacle_volume_; }

    [[nodiscard]] const std::vector<float>& blocked_shares() const { return blocked_shares_; }

    void stir(NodeMask stirred) {
        if (stirred.words != nullptr)
            over(wakeful_, StirBorder<D>{wakeful_.data(), tiles_.grid(), stirred});
    }

    void fill_corners(const View& view) {
        over(obstacle_corners_, FillObstacles<Real, D>{view, obstacle_corners_.data()});
    }

    void push(const View& view) {
        over(centres_, ReleaseSides<Real, D>{view, border(), tiles_.records(), rules_});
        if (of_obstacle_.empty() || of_obstacle_.back().end == 0) return;
        exec::for_each(device_, tiles_.while_running(of_obstacle_.back().end),
                       PressOnObstacles<Real, D>{view, border(), friction_});
    }

    /// Once the rates are known. The obstacles' impulse goes to `ledger`.
    void strain_and_book(const View& view, exec::ReproducibleSum* ledger) {
        over(side_corners_, CorrectSideCorners<Real, D>{view, side_corners_.data()});
        over(obstacle_corners_,
             SqueezeAtObstacles<Real, D>{view, obstacle_corners_.data(), border(), centre_number_});
        if (pushes_.size() == 0) return;
        exec::sum(device_, tiles_.while_running(static_cast<Index>(centres_.size())),
                  BookBorder<Real, D>{view, border(), heat_, gas_strain_}, ledger);
        add_impulses(impulses_, [this](Span all) { return tiles_.while_running(all); });
    }

    /// After that, and after the bodies have been strained.
    void squeeze_films(const View& view, const apic::Relaxation<Real>& relaxation) {
        over(film_corners_,
             SqueezeFilms<Real, D>{view, film_corners_.data(), gas_strain_, relaxation.gas_strain});
    }

    /// After Move.
    void keep_out(const Particles& from, const Particles& moved, const Index* order,
                  exec::Tally* tally) {
        over(cells_, KeepOut<Real, D>{domain_.constants(), tiles_.grid(), domain_.frame(),
                                      cells_.data(), tiles_.bins(), tiles_.occupied(), heat_,
                                      depth_, from, moved, order, tiles_.next_keys(), tally});
    }

    void note_step() { has_stepped_ = true; }

    /// On all ranks together. It waits for the device.
    [[nodiscard]] std::vector<ObstacleLoad> loads() {
        if (of_obstacle_.empty()) return {};
        sum_last_step();
        const auto whole = joint_sums(communicator(), impulses_);
        const auto last = joint_sums(communicator(), last_impulses_);
        std::vector<ObstacleLoad> found(of_obstacle_.size());
        for (std::size_t n = 0; n < whole.size(); ++n) {
            found[n / D].impulse[n % D] = whole[n].total().value();
            found[n / D].in_last_step[n % D] = last[n].total().value();
        }
        return found;
    }

    void keep(Archive& archive) {
        if (of_obstacle_.empty()) return;
        sum_last_step();
        keep_joint_sums(archive, "obstacles/impulses", communicator(), impulses_);
        keep_joint_sums(archive, "obstacles/last_impulses", communicator(), last_impulses_);
    }

    /// From the last grid.
    void inherit(BorderContact& old) {
        old.sum_last_step();
        impulses_.upload(old.impulses_.download());
        last_impulses_.upload(old.last_impulses_.download());
    }

private:
    BorderContact(Backend& device, const Problem& problem, const Domain<Real, D>& domain,
                  const Tiles& tiles, const BorderLists<D>& lists)
        : device_(device),
          domain_(domain),
          tiles_(tiles),
          arena_(device),
          rules_(rules_of(problem)),
          centres_(device, lists.centres),
          pushes_(device, border_changes_particles(problem) || !lists.film_corners.empty()
                              ? lists.centres.size()
                              : 0),
          of_obstacle_(lists.of_obstacle),
          blocked_shares_(lists.blocked_shares),
          side_corners_(device, lists.side_corners),
          obstacle_corners_(device, lists.obstacle_corners),
          film_corners_(device, lists.film_corners),
          wakeful_(device, lists.wakeful),
          cells_(device, lists.cells),
          states_{field_of<std::uint8_t>(lists.side_states), releasable_sides(problem)},
          obstacle_volume_(field_of<Real>(lists.obstacle_volume)),
          depth_(field_of<Real>(lists.depth)),
          heat_(border_changes_particles(problem) ? zeros<Real>() : nullptr),
          gas_strain_(lists.film_corners.empty() ? nullptr : zeros<Real>()),
          impulses_(device, D * of_obstacle_.size()),
          last_impulses_(device, D * of_obstacle_.size()) {
        if (problem.obstacles.empty()) return;
        centre_number_ = field_of<Index>(lists.obstacle_centre);
        std::vector<Real> friction;
        for (const Obstacle& obstacle : problem.obstacles)
            friction.push_back(static_cast<Real>(obstacle.friction));
        friction_ = arena_.copy_of(friction);
    }

    [[nodiscard]] static SideRules<Real, D> rules_of(const Problem& problem) {
        SideRules<Real, D> rules{};
        for (int side = 0; side < 2 * D; ++side) {
            const GridAxis& axis = problem.axes[side / 2];
            rules.rigid |= axis.roles[side % 2] == BoundaryRole::kRigid ? 1 << side : 0;
            rules.friction[side] = static_cast<Real>(axis.parts[side % 2][0].friction);
        }
        for (const NamedMaterial& material : problem.materials)
            rules.solids_bear_tension =
                rules.solids_bear_tension || material.cohesion.spall_strength > 0;
        return rules;
    }

    [[nodiscard]] parallel::Communicator& communicator() const {
        return domain_.slabs().communicator();
    }
    [[nodiscard]] Span nodes() const { return domain_.slabs().nodes_of(tiles_.grid().rows.listed); }
    [[nodiscard]] Border<Real, D> border() const { return {centres_.data(), pushes_.data()}; }

    template <class T>
    [[nodiscard]] T* zeros() {
        return domain_.template field_in<T>(arena_, nodes());
    }

    /// Null if there are no values.
    template <class T, class Given>
    [[nodiscard]] T* field_of(const std::vector<Given>& values) {
        if (values.empty()) return nullptr;
        const std::vector<T> converted(values.begin(), values.end());
        T* field = zeros<T>();
        device_.upload(field + nodes().first, converted.data(), converted.size() * sizeof(T));
        return field;
    }

    template <class Item, class Kernel>
    void over(const exec::Buffer<Item>& items, const Kernel& kernel) {
        if (items.size() > 0)
            exec::for_each(device_, tiles_.while_running(static_cast<Index>(items.size())), kernel);
    }

    template <class Items>
    void add_impulses(const exec::Buffer<exec::ReproducibleSum>& sums, Items items) {
        for (std::size_t n = 0; n < of_obstacle_.size(); ++n) {
            if (of_obstacle_[n].size() > 0)
                exec::sum(device_, items(of_obstacle_[n]),
                          SumImpulse<Real, D>{border(), tiles_.grid().rows.own},
                          sums.data() + D * n);
        }
    }

    /// Until there has been a step, it is that of the checkpoint or of the last grid.
    void sum_last_step() {
        if (!std::exchange(has_stepped_, false) || of_obstacle_.empty()) return;
        device_.clear(last_impulses_.data(), last_impulses_.size() * sizeof(exec::ReproducibleSum));
        add_impulses(last_impulses_, [](Span all) { return all; });
    }

    Backend& device_;
    const Domain<Real, D>& domain_;
    const Tiles& tiles_;
    exec::Arena arena_;
    SideRules<Real, D> rules_;
    exec::Buffer<BorderCentre<D>> centres_;
    exec::Buffer<BorderPush<Real, D>> pushes_;
    std::vector<Span> of_obstacle_;
    std::vector<float> blocked_shares_;
    exec::Buffer<Vec<Index, D>> side_corners_;
    exec::Buffer<Vec<Index, D>> obstacle_corners_;
    exec::Buffer<Vec<Index, D>> film_corners_;
    exec::Buffer<Index> wakeful_;
    exec::Buffer<BorderCell<D>> cells_;
    SideStates states_;
    const Real* obstacle_volume_;
    const Real* depth_;
    Real* heat_;
    Real* gas_strain_;
    const Index* centre_number_ = nullptr;
    const Real* friction_ = nullptr;
    exec::Buffer<exec::ReproducibleSum> impulses_;
    exec::Buffer<exec::ReproducibleSum> last_impulses_;
    bool has_stepped_ = false;
};

}  // namespace ejecta::pic::contact
