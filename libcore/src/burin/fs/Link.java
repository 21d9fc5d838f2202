package burin.fs;

/** A symbolic link. */
public final class Link extends Node {
    /** The path that it stands for. */
    public final String target;

    /** A link to {@code target}. */
    public Link(String target) {
        super(0777);
        this.target = target;
    }

    @Override
    public long size() {
        return target.length();
    }

    @Override
    public Node copy() {
        return new Link(target);
    }
}
