// Where the steps of steps.hpp enter Clang's pipeline.
#include <llvm/Analysis/GlobalsModRef.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/CommandLine.h>
#if LLVM_VERSION_MAJOR >= 22
#include <llvm/Plugins/PassPlugin.h>
#else
#include <llvm/Passes/PassPlugin.h>
#endif

#include "steps.hpp"

namespace libtm::compiler {
namespace {

cl::opt<bool> clones_all("libtm-all", cl::desc("Treat every function as TM_CALLABLE"));

struct OutlineAndClone : PassInfoMixin<OutlineAndClone> {
  static bool isRequired() { return true; }

  static PreservedAnalyses run(Module& module, ModuleAnalysisManager& /*analyses*/) {
    find_marked_functions(module);
    find_continues(module);
    outline_regions(module);
    find_loop_bodies(module);
    clone_functions(module, clones_all);
    return PreservedAnalyses::none();
  }
};

struct Instrument : PassInfoMixin<Instrument> {
  static bool isRequired() { return true; }

  static PreservedAnalyses run(Module& module, ModuleAnalysisManager& /*analyses*/) {
    Properties properties = rewrite_clones(module);
    if (properties.empty()) return PreservedAnalyses::all();
    summarise(module, std::move(properties));
    PreservedAnalyses preserved = PreservedAnalyses::none();
    preserved.abandon<GlobalsAA>();  // or it would still say which globals a clone leaves alone
    return preserved;
  }
};

void add_steps(PassBuilder& builder) {
  builder.registerPipelineStartEPCallback(
      [](ModulePassManager& passes, auto... /*level*/) { passes.addPass(OutlineAndClone()); });
  builder.registerOptimizerEarlyEPCallback(
      [](ModulePassManager& passes, auto... /*level*/) { passes.addPass(Instrument()); });
}

}  // namespace
}  // namespace libtm::compiler

extern "C" [[gnu::visibility("default")]] llvm::PassPluginLibraryInfo llvmGetPassPluginInfo() {
  llvm::PassPluginLibraryInfo info{};
  info.APIVersion = LLVM_PLUGIN_API_VERSION;
  info.PluginName = "libtm";
  info.PluginVersion = LIBTM_VERSION;
  info.RegisterPassBuilderCallbacks = libtm::compiler::add_steps;
  return info;
}
