#include "ejecta/simulation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "config/document.hpp"
#include "io/files.hpp"
#include "io/table.hpp"
#include "io/text.hpp"
#include "modelling/distributed_archive.hpp"
#include "run/advice.hpp"
#include "run/capacity_check.hpp"
#include "run/changes.hpp"
#include "run/device_arrays.hpp"
#include "run/devices.hpp"
#include "run/file_archive.hpp"
#include "run/registry.hpp"
#include "run/selection.hpp"
#include "run/watch.hpp"

namespace ejecta {

struct Simulation::Parts {
    Configuration configuration;
    Schedule schedule;
    NamedValues<std::string> input_digests;
    std::unique_ptr<exec::Device> device;
    std::unique_ptr<Model> model;  // after the device, whose memory it holds
    parallel::Communicator* communicator = nullptr;
    run::DeviceArrays arrays;
    Watch watch;
    std::vector<std::string> advice;
    std::string time_unit;
    bool profiling = false;
    std::int64_t capture_after = -1;
    std::int64_t capture_until = -1;

    explicit Parts(Configuration given) : configuration(std::move(given)) {}
    Parts(const Parts&) = delete;
    Parts& operator=(const Parts&) = delete;
    ~Parts() {
        if (!model) return;
        const exec::InUse in_use(*device);
        model.reset();
    }

    /// Everything but the model.
    std::unique_ptr<Plan> prepare(const DeviceChoice& choice) {
        const config::Document document(configuration.json(), configuration.source());
        std::unique_ptr<Plan> plan = read_model(document.root());
        plan->share(communicator = choice.team, configuration.source());
        schedule = read_schedule(document.root());
        watch = Watch(document.root(), kind_of(document.root()).conservation(document.root()));
        advice = run::advise_on(document.root(), *plan);
        time_unit = ejecta::time_unit(document.root());
        configuration = Configuration::from_text(document.text(), configuration.source());
        for (const auto& [key, path] : run::input_files(configuration))
            input_digests.push_back({key, io::digest(path)});
        device = exec::open_device(plan->device_for(choice.device), choice.threads);
        for (const std::string& warning : run::missed_gpu(*plan, choice.device))
            advice.push_back(warning);
        return plan;
    }

    void start(Plan& plan) {
        const run::Room room = run::Room::on(*device);
        run::Capacity(plan, Schedule{}, room).check(configuration.source());
        settle_in(plan, room);
        const exec::InUse in_use(*device);
        model = plan.start(*device);
    }

    /// It also keeps any rank from taking memory before all have measured what is free.
    void settle_in(Plan& plan, run::Room room) {
        parallel::Communicator& ranks = plan.communicator();
        if (!ranks.all_agree(room.name.substr(0, room.name.find(':')))) {
            throw InputError(
                "--device: some ranks have a GPU and some have not, and their bits would differ; "
                "give cpu or cuda");
        }
        if (room.kind != exec::DeviceKind::kCpu && !ranks.all_agree(room.description)) {
            advice.emplace_back(
                "the ranks have different models of GPU, so the last bits may depend on the cut, "
                "and the slowest sets the pace; ask the scheduler for one model");
        }
        // The host's memory has no bearing on how far a GPU's arrays can grow.
        room.on_host = kNever;
        const run::Capacity capacity(plan, schedule, room);
        plan.keep_within(room.kind, [&](const MemoryEstimate& memory) {
            const std::vector<int> fit = ranks.gather(capacity.fits()(memory) ? 1 : 0);
            return std::count(fit.begin(), fit.end(), 0) == 0;
        });
    }

    void write_checkpoint(const std::filesystem::path& path, const NamedValues<std::string>& notes,
                          const std::function<void(io::RecordWriter&)>& add_model) const {
        io::write_atomically(path, [&](const std::filesystem::path& temporary) {
            io::RecordWriter file(temporary);
            file.add("version", version());
            file.add(run::kConfigurationRecord, configuration.json());
            for (const auto& [key, digest] : input_digests)
                file.add(run::kInputPrefix + key, digest);
            for (const auto& [name, text] : notes) file.add(run::kNotePrefix + name, text);
            add_model(file);
            file.close();
        });
    }
};

Simulation::Simulation(const Configuration& configuration, const DeviceChoice& choice)
    : parts_(std::make_unique<Parts>(configuration)) {
    parts_->start(*parts_->prepare(choice));
}

Simulation::Simulation(const Configuration& configuration, ParticleColumns particles,
                       const DeviceChoice& choice)
    : parts_(std::make_unique<Parts>(configuration)) {
    const config::Document given(configuration.json(), configuration.source());
    const config::Node model = given.root()["model"];
    // If there is no such model, `prepare` will say so.
    const ModelKind* kind = model.is_text() ? kind_named(io::folded(model.text())) : nullptr;
    if (kind != nullptr && kind->takes_columns == TakesColumns::kAsFirstState) {
        const std::unique_ptr<Plan> plan = parts_->prepare(choice);
        plan->start_with({"particles", particles.columns});
        parts_->start(*plan);
        return;
    }
    if (kind != nullptr && kind->takes_columns == TakesColumns::kNever) {
        model.fail(
            "only pic and chain take columns of particles; put those of a cluster in bodies, and "
            "those of a pair gas in points");
    }
    io::Table table = io::Table::from_columns("particles", std::move(particles.columns));
    parts_->configuration.set("particles.supplied", "true");
    const std::unique_ptr<Plan> plan = parts_->prepare(choice);
    plan->supply(table);
    parts_->start(*plan);
}

Simulation::Simulation(const Configuration& configuration, const Checkpoint& checkpoint,
                       const DeviceChoice& choice)
    : parts_(std::make_unique<Parts>(run::continuing(configuration, checkpoint.configuration()))) {
    const std::unique_ptr<Plan> plan = parts_->prepare(choice);
    run::check_same_physics(checkpoint.configuration(), parts_->configuration);
    for (const auto& [key, digest] : parts_->input_digests) {
        if (checkpoint.file_->text(run::kInputPrefix + key) == digest) continue;
        run::refuse_change("the content of the file in " + key, checkpoint.path().string());
    }
    parts_->settle_in(*plan, run::Room::on(*parts_->device));
    run::Restoring archive(*checkpoint.file_);
    const exec::InUse in_use(*parts_->device);
    parts_->model = plan->restore(*parts_->device, archive);

    const Progress now = progress();
    for (const std::string& key :
         run::adjusted_keys(checkpoint.configuration(), parts_->configuration)) {
        parts_->advice.push_back(fmt::format(
            "{}: it was changed on resuming, and holds only from step {}", key, now.step));
    }
    if (now.time > parts_->schedule.end_time || now.step > parts_->schedule.max_steps) {
        throw InputError(
            fmt::format("{}: {}: the run has already reached step {}, t = {}{}; give at least that",
                        configuration.source(),
                        now.step > parts_->schedule.max_steps ? "time.max_steps" : "time.end",
                        now.step, now.time, parts_->time_unit));
    }
}

void Simulation::save(const std::filesystem::path& path, const NamedValues<std::string>& notes) {
    const exec::InUse in_use(*parts_->device);
    if (parts_->communicator == nullptr) {
        parts_->write_checkpoint(path, notes, [&](io::RecordWriter& file) {
            run::Saving archive(file);
            parts_->model->save(archive);
        });
        return;
    }
    parallel::DistributedRecords records(
        *parts_->communicator, [&](parallel::DistributedRecords& empty) {
            DistributedWriter archive(empty, DistributedWriter::Arrays::kLeftInPlace);
            parts_->model->save(archive);
        });
    records.read_on_root([&] {
        parts_->write_checkpoint(path, notes, [&](io::RecordWriter& file) {
            for (const std::string& name : records.names())
                file.add(run::kModelPrefix + name, records.bytes(name), records.reader(name));
        });
    });
}

Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;
Simulation::~Simulation() = default;

void Simulation::advance(double time, std::int64_t steps) {
    const double stop_time = std::min(time, parts_->schedule.end_time);
    if (std::isnan(time) || steps < 0)
        throw InputError("advance: the time must be a number, and the steps at least 0");
    const std::int64_t first = progress().step;
    const std::int64_t last = first + std::min(steps, parts_->schedule.max_steps - first);
    const exec::InUse in_use(*parts_->device);
    parts_->device->time_kernels(parts_->profiling);
    for (Progress now = progress(); now.time < stop_time && now.step < last && ending().empty();
         now = progress()) {
        std::int64_t until = last;
        for (const std::int64_t edge : {parts_->capture_after, parts_->capture_until}) {
            if (edge > now.step) until = std::min(until, edge);
        }
        if (now.step == parts_->capture_after) parts_->device->capture(true);
        parts_->device->ranges().set_next_step(now.step + 1);
        parts_->model->advance(stop_time, until - now.step);
        if (progress().step == parts_->capture_until) parts_->device->capture(false);
    }
    parts_->device->time_kernels(false);
}

bool Simulation::finished() const {
    const Progress now = progress();
    return now.time >= parts_->schedule.end_time || now.step >= parts_->schedule.max_steps ||
           !ending().empty();
}

std::string Simulation::ending() const {
    const exec::InUse in_use(*parts_->device);
    return parts_->model->ending();
}

Progress Simulation::progress() const { return parts_->model->progress(); }
std::int64_t Simulation::steps_per_pass() const { return parts_->model->steps_per_pass(); }
NamedValues<double> Simulation::observe() {
    const exec::InUse in_use(*parts_->device);
    NamedValues<double> values = parts_->model->observe();
    parts_->watch.note(values.get("energy_error"), progress());
    return values;
}

void Simulation::check_conservation() const { parts_->watch.check(); }

Snapshot Simulation::snapshot(bool with_particles) {
    const exec::InUse in_use(*parts_->device);
    return parts_->model->snapshot(with_particles);
}

Snapshot Simulation::snapshot(bool with_particles, std::uint64_t particle_stride) {
    if (particle_stride == 0) throw InputError("snapshot: particle_stride must be at least 1");
    const exec::InUse in_use(*parts_->device);
    Selection selection;
    selection.particle_stride = particle_stride;
    return run::selected(parts_->model->thinned_snapshot(with_particles, particle_stride),
                         selection);
}

Snapshot Simulation::fetch(const Wanted& wanted) {
    const exec::InUse in_use(*parts_->device);
    return parts_->model->fetch(wanted);
}

DeviceArray Simulation::device_column(const std::string& species, const std::string& column) {
    exec::Device& device = *parts_->device;
    const exec::InUse in_use(device);
    DeviceArray found;
    parts_->model->export_column(species, column, [&](const void* from, std::size_t count) {
        found = parts_->arrays.make(
            device, count, [&](void* to, std::size_t bytes) { device.copy(to, from, bytes); });
    });
    if (found.data) return found;

    const auto upload = [&](const auto& values) {
        return parts_->arrays.make(device, values.size(), [&](void* to, std::size_t bytes) {
            device.upload(to, values.data(), bytes);
        });
    };
    for (const auto& [name, own] : fetch({{}, species, {column}}).species) {
        if (name != species) continue;
        if (column == "id") return upload(own.ids);
        for (const auto& [record, parts] : own.records) {
            for (const auto& [component, values] : parts.components) {
                if (array_name(record, component) == column) return upload(values);
            }
        }
    }
    throw InputError(fmt::format(
        R"(device_column: there is no column "{}" of "{}"; a snapshot shows their names)", column,
        species));
}

void Simulation::set_particles(const std::string& species, const ParticleColumns& particles) {
    const exec::InUse in_use(*parts_->device);
    parts_->model->set_particles(species, {"set_particles", particles.columns});
}

void Simulation::reverse_velocities() {
    const exec::InUse in_use(*parts_->device);
    parts_->model->reverse_velocities();
}

void Simulation::change_laws(const NamedValues<std::string>& settings) {
    Configuration changed = parts_->configuration;
    const std::vector<std::string> laws =
        kind_of(config::Document(changed.json(), changed.source()).root()).laws;
    for (const auto& [key, value] : settings) {
        if (std::ranges::count(laws, key.substr(0, key.find('.'))) == 0) {
            throw InputError(fmt::format(
                "change_laws: {}: only a chain's force and on_site can change between steps; start "
                "another simulation from this one's particles",
                key));
        }
        changed.set(key, value);
    }
    if (settings.empty()) return;
    const config::Document document(changed.json(), changed.source());
    const std::unique_ptr<Plan> plan = read_model(document.root());
    const exec::InUse in_use(*parts_->device);
    parts_->model = plan->take_over(*parts_->model);
    parts_->configuration = Configuration::from_text(document.text(), changed.source());
}

Results Simulation::results() {
    const exec::InUse in_use(*parts_->device);
    return parts_->model->results();
}

NamedValues<std::int64_t> Simulation::counters() const {
    const exec::InUse in_use(*parts_->device);
    return parts_->model->counters();
}

const Configuration& Simulation::configuration() const { return parts_->configuration; }

std::vector<std::string> Simulation::warnings() const {
    const exec::InUse in_use(*parts_->device);
    std::vector<std::string> all = parts_->model->warnings();
    for (const auto* more : {&std::as_const(parts_->advice), &parts_->watch.warnings()})
        all.insert(all.end(), more->begin(), more->end());
    if (overflow_bytes() > 0) all.emplace_back(run::kOverflowWarning);
    return all;
}

std::string Simulation::device() const { return parts_->device->id(); }
std::string Simulation::device_description() const { return parts_->device->description(); }
std::size_t Simulation::peak_device_bytes() const { return parts_->device->peak_bytes(); }
std::size_t Simulation::overflow_bytes() const { return parts_->device->overflow_bytes(); }

void Simulation::start_profile() { parts_->profiling = true; }

double Simulation::step_traffic_bytes() const { return parts_->model->step_traffic(); }

void Simulation::capture_steps(std::int64_t first, std::int64_t last) {
    if (first < 1 || last < first) {
        throw InputError(fmt::format(
            "--capture-steps: {}:{} holds no step; give FIRST:LAST, counting from 1", first, last));
    }
    parts_->capture_after = std::max(first - 1, progress().step);
    parts_->capture_until = last;
    if (last <= parts_->capture_after) parts_->capture_after = parts_->capture_until = -1;
}

NamedValues<KernelProfile> Simulation::profile() const {
    NamedValues<KernelProfile> kernels;
    for (const auto& [name, time] : parts_->device->kernel_times()) {
        kernels.push_back({name, {time.launches, time.seconds}});
    }
    return kernels;
}

void throw_unknown_name(std::string_view name) {
    throw Error(fmt::format("there is no value named \"{}\"", name));
}

}  // namespace ejecta
