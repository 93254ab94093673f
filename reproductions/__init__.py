"""The five papers, each checked against continuation through pydsepi's public interface alone."""
