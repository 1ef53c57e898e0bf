#include "doctor/machine.hpp"

#include <fmt/core.h>
#include <sys/vfs.h>

#include <array>
#include <cstdio>
#include <fstream>
#include <map>
#include <optional>

#include "exec/gpus.hpp"
#include "io/folder_lock.hpp"
#include "io/hdf5.hpp"
#include "io/scratch_folder.hpp"
#include "io/text.hpp"
#include "run/capacity_check.hpp"

namespace ejecta::doctor {
namespace {

namespace fs = std::filesystem;

/// What it prints; nothing if it fails.
std::optional<std::string> output_of(const std::string& command) {
    FILE* pipe = ::popen(("timeout 10 " + command + " 2>&1 </dev/null").c_str(), "r");
    if (pipe == nullptr) return std::nullopt;
    std::string text;
    std::array<char, 256> piece{};
    while (const std::size_t size = std::fread(piece.data(), 1, piece.size(), pipe))
        text.append(piece.data(), size);
    return ::pclose(pipe) == 0 ? std::optional(text) : std::nullopt;
}

std::string first_line(const std::string& text) { return text.substr(0, text.find('\n')); }

Finding examine_driver(const exec::GpuList& gpus) {
    std::string release;
    std::ifstream("/sys/module/nvidia/version") >> release;
    if (!gpus.all.empty()) {
        return {"driver", Verdict::kGood,
                fmt::format("{}for CUDA {}", release.empty() ? "" : release + ", ",
                            exec::cuda_version_text(gpus.driver))};
    }
    if (exec::is_gpu_expected()) {
        return {"driver", Verdict::kFailure, "there seems to be a GPU, but " + gpus.why_none,
                "See that nvidia-smi works, and that CUDA_VISIBLE_DEVICES names a card. In a "
                "container, pass --nv or --gpus all"};
    }
    return {"driver", Verdict::kNote, "no GPU: " + gpus.why_none,
            "Runs will use the CPU. On a cluster, try `srun --gres=gpu:1 ejecta doctor`"};
}

Finding examine_card(const exec::Gpu& gpu) {
    if (!gpu.mismatch.empty())
        return {gpu.id(), Verdict::kFailure, gpu.description() + ", cannot be used", gpu.mismatch};
    Finding finding{gpu.id(), Verdict::kGood, gpu.description()};
    const auto note = [&](Verdict verdict, const std::string& found, const std::string& remedy) {
        finding.verdict = std::max(finding.verdict, verdict);
        finding.found += "; " + found;
        finding.remedy += (finding.remedy.empty() ? "" : ". ") + remedy;
    };
    exec::GpuCode without_ptx = exec::built_gpu_code();
    without_ptx.ptx = {std::numeric_limits<int>::max()};
    if (!mismatch(without_ptx, gpu.capability, 0).empty()) {
        note(Verdict::kWarning, "the driver must compile for it, which can take minutes",
             fmt::format("Build again with -DEJECTA_GPUS={}", gpu.capability));
    }
    if (gpu.is_slow_in_double()) {
        note(Verdict::kNote, fmt::format("{} times slower in double", gpu.singles_per_double),
             "Use precision=mixed for large runs");
    }
    if (gpu.is_exclusive)
        note(Verdict::kNote, "in exclusive mode", "Give it one job or rank at a time");
    return finding;
}

/// "Open MPI 4" from "mpirun (Open MPI) 4.1.4", or else just a family's name.
std::string family_of(const std::string& text) {
    if (text.find("Open MPI") != std::string::npos || text.find("OpenRTE") != std::string::npos) {
        const std::size_t digit = text.find_first_of("0123456789");
        return "Open MPI " + (digit == std::string::npos ? "" : text.substr(digit, 1));
    }
    return "MPICH";  // or one of its kin, which share its launchers
}

Finding examine_mpirun(const std::string& library) {
    const std::optional<std::string> version = output_of("mpirun --version");
    if (!version) {
        return {"mpirun", Verdict::kNote, "not found",
                "To split a run, load the module of " + library + ", or use srun"};
    }
    const std::string found = first_line(*version);
    if (family_of(found) == family_of(library)) return {"mpirun", Verdict::kGood, found};
    return {"mpirun", Verdict::kWarning, found + ", which is not that of this build's MPI",
            "Put the mpirun of " + library + " first on PATH, or build again with this one"};
}

Finding examine_srun(const std::string& library, const std::string& plugins) {
    const char* needed = family_of(library) == "MPICH" ? "pmi2" : "pmix";
    if (plugins.find(needed) != std::string::npos)
        return {"srun", Verdict::kGood, fmt::format("it can split a run with --mpi={}", needed)};
    return {"srun", Verdict::kWarning,
            fmt::format("it lacks {}, so its tasks would each run alone", needed),
            "Use mpirun in the job's script"};
}

std::string file_system_of(const fs::path& folder) {
    static const std::map<std::uint32_t, const char*> names{
        {0xEF53, "ext4"},     {0x58465342, "XFS"},    {0x9123683E, "Btrfs"},
        {0x2FC12FC1, "ZFS"},  {0x6969, "NFS"},        {0x0BD00BD0, "Lustre"},
        {0x47504653, "GPFS"}, {0x19830326, "BeeGFS"}, {0x00C36400, "CephFS"},
        {0x65735546, "FUSE"}, {0x01021994, "tmpfs"},  {0x794C7630, "overlay"},
        {0x4D44, "FAT"}};
    struct statfs system {};
    if (::statfs(folder.c_str(), &system) != 0) return "unknown";
    const auto type = static_cast<std::uint32_t>(system.f_type);
    return names.contains(type) ? names.at(type) : fmt::format("type {:#x}", type);
}

/// Returns whether there are locks. Throws Error.
bool try_out(const fs::path& folder) {
    const io::ScratchFolder scratch(folder);
    const io::FolderLock lock(scratch.path(), io::FolderLock::Wait::kNo);
    const std::vector<double> values{1, 2, 3};
    const fs::path file = scratch.path() / "trial.h5";
    io::write_atomically(file, [&](const fs::path& temporary) {
        io::Hdf5Object written = io::Hdf5Object::create_file(temporary);
        written.add_dataset("values", values, {values.size()});
        written.close();
    });
    if (io::Hdf5Object::open_file(file).open("values").read(0, values.size()) != values)
        throw Error("a file does not read back as it was written");
    return lock.has_real_locks();
}

}  // namespace

Findings examine_gpus() {
    const exec::GpuList& gpus = exec::list_gpus();
    Findings findings{examine_driver(gpus)};
    for (const exec::Gpu& gpu : gpus.all) findings.push_back(examine_card(gpu));
    return findings;
}

Findings examine_mpi(const std::string& library) {
    if (library == "none") {
        return {{"MPI", Verdict::kNote, "this build has none, so a run has one device",
                 "To split runs, install libopenmpi-dev or load an MPI module, and build again"}};
    }
    Findings findings{{"MPI", Verdict::kGood, library}, examine_mpirun(library)};
    if (const std::optional<std::string> plugins = output_of("srun --mpi=list"))
        findings.push_back(examine_srun(library, *plugins));
    return findings;
}

Findings examine_folder(const fs::path& out) {
    const fs::path folder = run::nearest_existing(out);
    const std::string system = file_system_of(folder);
    const double free = run::free_disk_bytes(folder);
    const std::string found =
        fmt::format("{} is on {}, with {} free", out.string(), system, run::bytes_text(free));
    const auto finding = [&](Verdict verdict, const std::string& fault, const char* remedy) {
        return Finding{"folder", verdict, found + ", but " + fault, remedy};
    };
    Findings findings;
    try {
        if (!try_out(folder)) {
            findings.push_back(finding(Verdict::kWarning, "it has no locks",
                                       "Runs work there; just never start two in one folder"));
        }
    } catch (const std::exception& error) {
        return {finding(Verdict::kFailure, error.what(), "Choose another with --out")};
    }
    constexpr double kLittle = 10e9;
    const char* fault = system == "tmpfs" ? "that is memory, and goes with a job or a restart"
                        : system == "FAT" ? "that holds no file over 4 GB"
                        : free < kLittle  ? "a large run writes far more"
                                          : nullptr;
    if (fault != nullptr)
        findings.push_back(
            finding(Verdict::kWarning, fault, "Put large runs elsewhere with --out"));
    if (findings.empty()) findings.push_back({"folder", Verdict::kGood, found});
    return findings;
}

}  // namespace ejecta::doctor
