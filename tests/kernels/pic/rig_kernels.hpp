#pragma once

#include "binning/binned_particles.hpp"
#include "exec/backend.hpp"
#include "kernels/pic/rig.hpp"
#include "models/pic/setup/domain.hpp"
#include "models/pic/solver/apic_fields.hpp"
#include "models/pic/solver/tiled_particles.hpp"
#include "pic/apic/gather_nodes.hpp"
#include "pic/apic/grid_to_particle.hpp"
#include "pic/apic/grid_update.hpp"
#include "pic/apic/sharpening.hpp"
#include "pic/apic/split_and_merge.hpp"
#include "pic/classic/transport.hpp"

namespace ejecta::test {

template <class Real, int D>
struct ListWeights {
    static constexpr const char* kName = "list_weights";
    Vec<Real, D> fraction;
    Real* weights;

    EJECTA_HD void operator()(Index node) const {
        constexpr int kCorners = pic::GridIndex<D>::kCorners;
        weights[node] = node < kCorners ? pic::shape_functions_at<2>(fraction)[node]
                                        : pic::shape_functions_at<3>(fraction)[node - kCorners];
    }
};

template <class Real, int D>
struct ApplyGradient {
    static constexpr const char* kName = "apply_gradient";
    pic::StepConstants<Real, D> constants;
    const Real* pressure;
    Vec<Real*, D> force;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const auto sum =
            constants.force(lanes, at, [&](Index corner) { return lanes.load(pressure + corner); });
        for (int a = 0; a < D; ++a) lanes.store(force[a], sum[a]);
    }
};

template <class Real, int D>
struct ApplyDivergence {
    static constexpr const char* kName = "apply_divergence";
    pic::StepConstants<Real, D> constants;
    Vec<Real*, D> velocity;
    Real* expansion;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        lanes.store(expansion, constants.expansion(lanes, at, velocity));
    }
};

/// It leaves the mean velocity in `offset`, and the heat in `energy`.
template <class Real, int D>
struct TakeVelocity {
    static constexpr const char* kName = "take_velocity";
    pic::GridIndex<D> grid_index;
    pic::apic::Grid<Real, D> grid;
    pic::apic::Particles<Real, D> from;
    pic::apic::Particles<Real, D> to;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        auto p = binning::load(lanes, from);
        const auto taken =
            pic::apic::take_velocity(lanes,
                                     pic::apic::SharedCentres<Real, D, typename Lanes::Window>{
                                         lanes.window(p.cell), grid_index, grid},
                                     p.offset, p);
        p.velocity = taken.velocity;
        p.gradient = taken.gradient;
        p.offset = taken.mean_velocity;
        p.energy = taken.heat;
        binning::store(lanes, to, p);
    }
};

template <class Backend, class Real, int D>
class RigOn final : public PicRig {
public:
    RigOn(Backend& device, const pic::Problem& problem)
        : device_(device),
          problem_(problem),
          domain_(device, problem, pic::Slabs(problem, parallel::single_process())),
          grid_(domain_.grid_index()),
          particles_(device, grid_.nodes, domain_.margin(), columns()) {}

    std::vector<double> weights(const pic::Point& fraction) override {
        constexpr Index kCount = pic::GridIndex<D>::kCorners + pic::GridIndex<D>::kCentres;
        const exec::Buffer<Real> listed(device_, kCount);
        ListWeights<Real, D> kernel{{}, listed.data()};
        std::copy_n(fraction.begin(), D, kernel.fraction.begin());
        exec::for_each(device_, kCount, kernel);
        return download(listed.data(), kCount);
    }

    NodeVectors force(const NodeField& corner_pressure) override {
        const Vec<Real*, D> sums = domain_.vector_field();
        exec::for_each_node<Real>(
            device_, grid_.real_cells(),
            ApplyGradient<Real, D>{domain_.constants(), upload(corner_pressure), sums});
        return download(sums);
    }

    NodeField expansion(const NodeVectors& velocity) override {
        Real* rates = domain_.field();
        exec::for_each_node<Real>(
            device_, grid_.all_corners(),
            ApplyDivergence<Real, D>{domain_.constants(), upload(velocity), rates});
        return download(rates, grid_.nodes);
    }

    ViscousResponse viscous_response(const NodeField& viscous_pressure, const NodeVectors& strained,
                                     const NodeVectors& moving) override {
        auto grid = pic::apic::fields_in<pic::apic::Grid<Real, D>>(domain_, domain_.slabs().rows());
        const pic::StepConstants<Real, D>& constants = domain_.constants();
        grid.velocity = upload_with_images(strained);
        exec::for_each_node<Real>(device_, grid_.all_corners(),
                                  pic::apic::CornerPressure<Real, D>{constants, grid});
        grid.viscous_pressure = upload(viscous_pressure);
        grid.mass = upload(NodeField(grid_.nodes, 1));
        exec::for_each_node<Real>(device_, grid_.all_nodes(),
                                  pic::apic::Accelerate<Real, D>{constants, grid, {}});
        const NodeVectors force = download(grid.mean_velocity);
        grid.mean_velocity = upload_with_images(moving);
        grid.filled_volume = upload(NodeField(grid_.nodes, kFilledVolume));
        exec::for_each_node<Real>(device_, grid_.all_corners(),
                                  pic::apic::CornerDivergence<Real, D>{constants, grid});
        NodeField expansion = download(grid.viscous_divergence, grid_.nodes);
        for (double& rate : expansion) rate *= kFilledVolume;
        return {force, expansion};
    }

    NodeVectors sharpened(const NodeVectors& vectors, const NodeField& mass,
                          const NodeField& sharpening) override {
        auto grid = pic::apic::fields_in<pic::apic::Grid<Real, D>>(domain_, domain_.slabs().rows());
        grid.velocity = grid.new_velocity = upload_with_images(vectors);
        grid.mass = upload(mass);
        grid.sharpening = upload(sharpening);
        exec::for_each(
            device_, domain_.centres().groups,
            pic::FillImages<Real, 0, 2>{domain_.centres(), {}, {grid.mass, grid.sharpening}});
        exec::for_each_node<Real>(device_, grid_.real_cells(),
                                  pic::apic::SharpenMeanVelocity<Real, D>{grid_, grid});
        return download(grid.mean_velocity);
    }

    NodeField limiter(const NodeField& divergence) override {
        auto grid = pic::apic::fields_in<pic::apic::Grid<Real, D>>(domain_, domain_.slabs().rows());
        grid.plain_divergence = upload(divergence);
        grid.new_divergence = upload(NodeField(grid_.nodes, 1));
        exec::for_each_node<Real>(device_, grid_.all_corners(),
                                  pic::apic::LimitViscosity<Real, D>{grid_, grid});
        return download(grid.limited_divergence, grid_.nodes);
    }

    std::vector<Index> order_in_tiles(const PlainParticles& particles, Index fresh,
                                      const std::vector<Index>& keys) override {
        load_in_order({particles.begin(), particles.end() - fresh});
        const Index sorted = particles_.append(fresh);
        exec::Buffer<pic::Work> work(device_, 1);
        Tiles tiles(device_, particles_, problem_, domain_.slabs(), work.data(), 1);
        tiles.lay_in_tiles({});
        tiles.reserve_for_occupied();
        device_.upload(particles_.keys(), keys.data(), keys.size() * sizeof(Index));
        sort(tiles, work, sorted);
        const auto staying = std::ssize(keys) - std::count(keys.begin(), keys.end(), grid_.nodes);
        const std::vector<double> order = download(particles_.order(), static_cast<Index>(staying));
        return {order.begin(), order.end()};
    }

    NodeSums particle_to_grid(const PlainParticles& particles, double dt) override {
        using Deposit = pic::apic::Deposit<Real, D, false>;
        load(particles);
        pic::Status<Real> status{};
        status.has_midpoint_at_wall = true;
        status.dt = status.guessed_dt = status.next_guessed_dt = static_cast<Real>(dt);
        device_.upload(domain_.status().data(), &status, sizeof status);
        exec::Buffer<pic::Work> work(device_, 1);
        Tiles tiles(device_, particles_, problem_, domain_.slabs(), work.data(),
                    Deposit::Record::size());
        tiles.lay_in_tiles({});
        tiles.reserve_for_occupied();
        exec::for_each_lane<Real>(
            device_, particles_.count(),
            pic::apic::PredictCells<Real, D>{domain_.constants(), particles_.current(),
                                             particles_.keys(), &domain_.status().data()->tally});
        sort(tiles, work, 0);
        exec::sum_on_tiles(
            device_, tiles.sums(1),
            Deposit{domain_.constants(), particles_.current(), particles_.spare().viscous_work});
        const auto grid =
            pic::apic::fields_in<pic::apic::Grid<Real, D>>(domain_, domain_.slabs().rows());
        exec::for_each(device_, tiles.node_items(),
                       pic::apic::GatherNodes<Real, D, Backend::kNodesPerItem>{
                           tiles.records(), tiles.ids(), {}, grid, {}});
        const pic::apic::Images images(domain_, problem_, tiles.grid().rows);
        exec::for_each(device_, images.folded_centres.groups + images.folded_corners.groups,
                       pic::apic::FoldImages<Real, D>{grid,
                                                      {},
                                                      images.folded_centres,
                                                      images.folded_corners,
                                                      tiles.grid(),
                                                      tiles.listed()});
        return {download(grid.mass, grid_.nodes), download(grid.velocity),
                download(grid.filled_volume, grid_.nodes), download(grid.pressure, grid_.nodes),
                download(grid.viscous_pressure, grid_.nodes)};
    }

    std::vector<double> corner_shares(const PlainParticles& particles) override {
        load_in_order(particles);
        particles_.sort(kept());
        pic::classic::CornerShares<Real, D> shares{nullptr, domain_.constants().materials.count,
                                                   false};
        shares.records = domain_.field(shares.nodes());
        exec::segmented_sum(
            device_, particles_.segments(),
            pic::classic::Deposit<Real, D>{
                shares, {}, grid_, particles_.current(), particles_.spare(), nullptr},
            shares.records);
        return download(shares.records, grid_.nodes * shares.nodes());
    }

    std::vector<FromGrid> grid_to_particle(const PlainParticles& particles,
                                           const NodeVectors& before, const NodeVectors& after,
                                           const NodeVectors& mean,
                                           const NodeField& smoothing) override {
        load_in_order(particles);
        pic::apic::Grid<Real, D> grid{};
        grid.velocity = upload(before);
        grid.new_velocity = upload(after);
        grid.mean_velocity = upload(mean);
        grid.smoothing = upload(smoothing);
        exec::for_each_lane<Real>(
            device_, particles_.count(),
            TakeVelocity<Real, D>{grid_, grid, particles_.current(), particles_.spare()});
        std::vector<FromGrid> taken(particles.size());
        for (Index n = 0; n < particles_.count(); ++n) {
            const Held p = read(particles_.spare(), n);
            taken[p.id] = {plain(p), {}, static_cast<double>(p.energy)};
            std::copy_n(p.offset.begin(), D, taken[p.id].mean_velocity.begin());
        }
        return taken;
    }

    PlainParticles split(const PlainParticles& particles) override {
        load(particles);
        Index added = 0;
        for (const PlainParticle& p : particles) added += (1 << std::popcount(p.axes_to_split)) - 1;
        const Index parents = particles_.append(added);
        const Index groups = groups_of(pic::apic::kSplitGroup, parents);
        const exec::Buffer<pic::apic::SplitGrant> grant(device_,
                                                        {{groups, parents, ~0, particles.size()}});
        exec::for_each(device_, groups,
                       pic::apic::FlagSplits<D>{particles_.current().splits_left, grant.data(),
                                                particles_.order()});
        device_.exclusive_scan(particles_.order(), groups);
        exec::for_each(device_, groups,
                       pic::apic::Split<Real, D>{
                           domain_.constants(), particles_.current(),
                           particles_.columns().optional_on_device(), particles_.keys(),
                           grant.data(), particles_.order(), &domain_.status().data()->tally});
        return survivors();
    }

    PlainParticles merge(const PlainParticles& particles, Index boxes_a_side) override {
        load_in_order(particles);
        pic::MergeCrowded<Arrays, D> kernel{particles_.current(),
                                            particles_.columns().optional_on_device(),
                                            particles_.start(),
                                            {},
                                            {}};
        kernel.boxes.fill(boxes_a_side);
        const exec::Buffer<exec::WideSum> absorbed(device_, 1);
        exec::sum(device_, grid_.nodes, kernel, absorbed.data());
        return survivors();
    }

private:
    using Arrays = pic::apic::Particles<Real, D>;
    using Held = binning::HeldAs<Arrays, binning::Values>;

    using Tiles = pic::TiledParticles<Backend, Real, D, Arrays>;

    static constexpr double kFilledVolume = 1024;  ///< more than any corner's own

    /// The first try may find too few tiles.
    void sort(Tiles& tiles, exec::Buffer<pic::Work>& work, Index sorted) {
        for (const bool is_second_try : {false, true}) {
            if (is_second_try) tiles.make_room(work.read());
            pic::Work all;
            all.awake = sorted;
            all.end = particles_.count();
            all.start();
            work.upload({&all, 1});
            tiles.count_bins();
        }
        tiles.fill_bins({});
    }

    Vec<Real*, D> upload_with_images(const NodeVectors& vectors) {
        const Vec<Real*, D> field = upload(vectors);
        exec::for_each(device_, domain_.centres().groups,
                       pic::FillImages<Real, D, 0>{domain_.centres(), field, {}});
        return field;
    }

    static std::vector<binning::NamedColumn> columns() {
        std::vector<binning::NamedColumn> all = binning::columns_of<Arrays>();
        for (int n = 0; n < 4; ++n) {
            const auto rule = static_cast<binning::OnMerge>(n);
            const auto split =
                rule == binning::OnMerge::kSum ? binning::OnSplit::kHalve : binning::OnSplit::kCopy;
            all.push_back({{nullptr, binning::ValueType::kDouble, split, rule}, "optional", n});
        }
        return all;
    }

    [[nodiscard]] Index* kept() const { return &domain_.status().data()->particles; }
    [[nodiscard]] double* optional(int n) const {
        return static_cast<double*>(particles_.columns().optional()[n].array);
    }

    [[nodiscard]] Held held(const PlainParticle& given) const {
        Held p{};
        for (int a = 0; a < D; ++a) {
            p.cell += (static_cast<Index>(given.position[a]) + 1) * grid_.stride[a];
            p.offset[a] = static_cast<Real>(given.position[a] - std::floor(given.position[a]));
            p.velocity[a] = static_cast<Real>(given.velocity[a]);
            p.length[a] = static_cast<float>(given.length[a]);
            for (int b = 0; b < D; ++b)
                p.gradient[a * D + b] = static_cast<Real>(given.gradient[a][b]);
        }
        p.mass = static_cast<Real>(given.mass);
        p.volume = static_cast<Real>(given.volume);
        p.energy = static_cast<Real>(given.energy);
        p.viscous_work = static_cast<Real>(given.viscous_work);
        p.material = static_cast<std::uint8_t>(given.material);
        p.splits_left =
            static_cast<std::uint8_t>(given.axes_to_split * pic::apic::kSplitDueFlag + 3);
        p.id = given.id;
        return p;
    }

    [[nodiscard]] PlainParticle plain(const Held& p) const {
        PlainParticle found;
        for (int a = 0; a < D; ++a) {
            found.position[a] = grid_.coordinates(p.cell)[a] - 1 + static_cast<double>(p.offset[a]);
            found.velocity[a] = static_cast<double>(p.velocity[a]);
            found.length[a] = static_cast<double>(p.length[a]);
            std::copy_n(&p.gradient[a * D], D, found.gradient[a].begin());
        }
        found.mass = static_cast<double>(p.mass);
        found.volume = static_cast<double>(p.volume);
        found.energy = static_cast<double>(p.energy);
        found.material = p.material;
        found.axes_to_split = p.splits_left / pic::apic::kSplitDueFlag;
        found.id = p.id;
        return found;
    }

    void load(const PlainParticles& particles) {
        particles_ = {device_, grid_.nodes, domain_.margin(), columns()};
        particles_.append(static_cast<Index>(particles.size()));
        for (std::size_t n = 0; n < particles.size(); ++n) {
            const Held p = held(particles[n]);
            Arrays::each(
                [&](const char*, auto* array, const auto& value) {
                    device_.upload(array + n, &value, sizeof value);
                },
                particles_.current(), p);
            device_.upload(particles_.keys() + n, &p.cell, sizeof p.cell);
            for (int k = 0; k < 4; ++k)
                device_.upload(optional(k) + n, &particles[n].optional[k], sizeof(double));
        }
    }

    void load_in_order(const PlainParticles& particles) {
        load(particles);
        particles_.sort(kept());
        const Index* order = particles_.segments().order;
        exec::for_each_lane<Real>(
            device_, particles_.count(),
            pic::Rehome<Arrays, D>{grid_, particles_.current(), particles_.spare(), order});
        exec::for_each_lane<double>(
            device_, particles_.count(),
            binning::ReorderColumns{particles_.columns().optional_on_device(),
                                    particles_.spare_columns().optional_on_device(), order});
        particles_.commit(particles_.count());
        device_.copy(particles_.keys(), particles_.current().cell,
                     particles.size() * sizeof(Index));
    }

    Held read(const Arrays& arrays, Index n) {
        Held p{};
        Arrays::each([&](const char*, auto* array,
                         auto& value) { device_.download(&value, array + n, sizeof value); },
                     arrays, p);
        return p;
    }

    PlainParticles survivors() {
        PlainParticles all;
        for (Index n = 0; n < particles_.count(); ++n) {
            PlainParticle p = plain(read(particles_.current(), n));
            for (int k = 0; k < 4; ++k) p.optional[k] = download(optional(k) + n, 1)[0];
            if (p.mass > 0) all.push_back(p);
        }
        return all;
    }

    Real* upload(const NodeField& values) {
        const std::vector<Real> rounded(values.begin(), values.end());
        Real* field = domain_.field();
        device_.upload(field, rounded.data(), rounded.size() * sizeof(Real));
        return field;
    }

    Vec<Real*, D> upload(const NodeVectors& values) {
        Vec<Real*, D> field;
        for (int a = 0; a < D; ++a) field[a] = upload(values[a]);
        return field;
    }

    template <class T>
    std::vector<double> download(const T* array, Index count) {
        std::vector<T> values(count);
        device_.download(values.data(), array, values.size() * sizeof(T));
        return {values.begin(), values.end()};
    }

    NodeVectors download(const Vec<Real*, D>& field) {
        NodeVectors values;
        for (int a = 0; a < D; ++a) values[a] = download(field[a], grid_.nodes);
        return values;
    }

    Backend& device_;
    pic::Problem problem_;
    pic::Domain<Real, D> domain_;
    pic::GridIndex<D> grid_;
    binning::BinnedParticles<Arrays> particles_;
};

template <exec::DeviceKind Kind>
std::unique_ptr<PicRig> make_pic_rig(exec::Device& device, const pic::Problem& problem) {
    using exec::Backend;
    auto& backend = dynamic_cast<Backend&>(device);
    switch (problem.dimension()) {
        case 1: return std::make_unique<RigOn<Backend, double, 1>>(backend, problem);
        case 2: return std::make_unique<RigOn<Backend, double, 2>>(backend, problem);
        default: return std::make_unique<RigOn<Backend, float, 3>>(backend, problem);
    }
}

}  // namespace ejecta::test
