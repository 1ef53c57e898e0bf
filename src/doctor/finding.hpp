#pragma once

#include <string>
#include <vector>

namespace ejecta::doctor {

enum class Verdict { kGood, kNote, kWarning, kFailure };

struct Finding {
    std::string topic;
    Verdict verdict;
    std::string found;
    std::string remedy{};
};

using Findings = std::vector<Finding>;

}  // namespace ejecta::doctor
