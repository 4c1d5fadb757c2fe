import { type ChildProcess, spawn } from "node:child_process";

/** One `fracc watch` for each scene, until the editor closes. */
export class Previews {
  private readonly running = new Map<string, { child: ChildProcess; address: Promise<string> }>();

  address(program: string, scene: string): Promise<string> {
    const known = this.running.get(scene);
    if (known) {
      return known.address;
    }
    const child = spawn(program, ["watch", scene], { stdio: ["ignore", "pipe", "pipe"] });
    const address = new Promise<string>((resolve, reject) => {
      let said = "";
      const listen = (chunk: Buffer): void => {
        said = (said + chunk.toString()).slice(-4000);
        const found = /(http:\/\/(?:127\.0\.0\.1|localhost):\d+\S*)\s/.exec(said)?.[1];
        if (found) {
          resolve(found);
        }
      };
      child.stdout.on("data", listen);
      child.stderr.on("data", listen);
      child.on("error", reject);
      child.on("close", () => {
        this.running.delete(scene);
        reject(new Error(said.trim()));
      });
    });
    this.running.set(scene, { child, address });
    return address;
  }

  dispose(): void {
    for (const { child } of this.running.values()) {
      child.kill();
    }
  }
}
