/** The way to one id, for a walk that goes straight to that part or resumes after it. */
export class Route {
  readonly id: string;
  /** Whether the walk goes on after the id. Otherwise it wants that part alone. */
  readonly resumes: boolean;
  /** False once a walk that resumes has passed the id, and so wants everything. */
  isActive = true;

  constructor(id: string, resumes: boolean) {
    this.id = id;
    this.resumes = resumes;
  }

  /** Whether the part of that id is the one that is sought, or lies around it. */
  leadsThrough(id: string): boolean {
    return id === '0' || (this.id.startsWith(id) && (this.id.length === id.length || this.id[id.length] === '.'));
  }

  /** Notes that the walk is done with the part of that id, and with all inside it. */
  pass(id: string): void {
    if (this.resumes && this.leadsThrough(id)) this.isActive = false;
  }
}
