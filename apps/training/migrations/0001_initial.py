import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('catalogs', '0001_initial'),
        ('jobs', '0001_initial'),
        ('registry', '0001_initial'),
        ('sites', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Evaluation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('settings', models.JSONField()),
                ('clock_offset_s', models.FloatField(default=0, help_text="The recordings' clock minus the catalog's, as the comparison shows it.", verbose_name='clock offset of the labels (s)')),
                ('site_geometry', models.BooleanField(default=False, help_text='Needs channel positions. Otherwise wells and rocks are drawn at random.', verbose_name="simulate in this site's geometry")),
                ('result', models.JSONField(null=True)),
                ('catalog', models.ForeignKey(blank=True, help_text="A catalog whose events label its stage's recordings. Not needed to simulate.", null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='catalogs.catalog', verbose_name='labels')),
                ('job', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)s', to='jobs.job')),
                ('model', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='evaluations', to='registry.modelversion')),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)s_set', to='sites.site')),
            ],
            options={
                'ordering': ['-id'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Search',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('settings', models.JSONField()),
                ('clock_offset_s', models.FloatField(default=0, help_text="The recordings' clock minus the catalog's, as the comparison shows it.", verbose_name='clock offset of the labels (s)')),
                ('site_geometry', models.BooleanField(default=False, help_text='Needs channel positions. Otherwise wells and rocks are drawn at random.', verbose_name="simulate in this site's geometry")),
                ('catalog', models.ForeignKey(blank=True, help_text="A catalog whose events label its stage's recordings. Not needed to simulate.", null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='catalogs.catalog', verbose_name='labels')),
                ('job', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)s', to='jobs.job')),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)s_set', to='sites.site')),
            ],
            options={
                'verbose_name_plural': 'searches',
                'ordering': ['-id'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Training',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('settings', models.JSONField()),
                ('clock_offset_s', models.FloatField(default=0, help_text="The recordings' clock minus the catalog's, as the comparison shows it.", verbose_name='clock offset of the labels (s)')),
                ('site_geometry', models.BooleanField(default=False, help_text='Needs channel positions. Otherwise wells and rocks are drawn at random.', verbose_name="simulate in this site's geometry")),
                ('name', models.CharField(help_text='Of the model. A name in use gets a new version.', max_length=100)),
                ('config', models.JSONField(blank=True, default=dict, help_text='The size of a new network.')),
                ('history', models.JSONField(default=list, help_text='The losses of each finished epoch.')),
                ('catalog', models.ForeignKey(blank=True, help_text="A catalog whose events label its stage's recordings. Not needed to simulate.", null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='catalogs.catalog', verbose_name='labels')),
                ('job', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)s', to='jobs.job')),
                ('model', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='registry.modelversion')),
                ('parent', models.ForeignKey(blank=True, help_text='A model to fine-tune. Without one, training starts from scratch.', null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='registry.modelversion', verbose_name='start from')),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='%(class)s_set', to='sites.site')),
            ],
            options={
                'ordering': ['-id'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Trial',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('sampler', models.CharField(max_length=10)),
                ('number', models.PositiveIntegerField()),
                ('params', models.JSONField()),
                ('score', models.FloatField(help_text='Accuracy on the validation windows.')),
                ('search', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='trials', to='training.search')),
            ],
            options={
                'ordering': ['number', 'sampler'],
            },
        ),
    ]
