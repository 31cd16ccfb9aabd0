import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalogs', '0001_initial'),
        ('jobs', '0001_initial'),
        ('registry', '0001_initial'),
        ('sites', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Derivation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('denoised', 'Denoised'), ('low-frequency', 'Low-frequency strain rate'), ('screened', 'Screened to events')], max_length=20)),
                ('denoising', models.JSONField(null=True)),
                ('screening', models.JSONField(null=True)),
                ('software_version', models.CharField(max_length=40)),
                ('inputs', models.JSONField(null=True)),
                ('catalog_revision', models.PositiveIntegerField(null=True)),
                ('report', models.JSONField(help_text='Sizes, and for denoising the SNR gain.', null=True)),
                ('catalog', models.ForeignKey(blank=True, help_text="The events that are kept, measured or drawn. Empty: the newest run's.", null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='catalogs.catalog')),
                ('job', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='derivation', to='jobs.job')),
                ('model', models.ForeignKey(blank=True, help_text='A denoiser of your own, which then decides the method.', null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='registry.modelversion')),
                ('stage', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='derivations', to='sites.stage')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='DerivedFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('fiber', models.CharField(help_text='Its name when the work began.', max_length=200)),
                ('name', models.CharField(max_length=300)),
                ('size_bytes', models.BigIntegerField()),
                ('sha256', models.CharField(max_length=64)),
                ('start_time', models.DateTimeField()),
                ('end_time', models.DateTimeField()),
                ('snr', models.JSONField(default=list)),
                ('derivation', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='files', to='derived.derivation')),
            ],
            options={
                'ordering': ['start_time', 'fiber', 'id'],
            },
        ),
        migrations.CreateModel(
            name='RetentionRule',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('keep_days', models.PositiveIntegerField(default=30, help_text="After this long, a screened stage's uploaded originals are deleted for good, and the seconds around its events take their place.", validators=[django.core.validators.MaxValueValidator(36500)], verbose_name='days to keep')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('created_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('site', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='retention_rule', to='sites.site')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
    ]
